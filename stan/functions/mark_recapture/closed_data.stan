  int<lower=1> S;                             // strata
  int<lower=2> K;                             // occasions
  int<lower=0, upper=1> capture_varies;

  // Rough estimates. They guide the sampler and are no part of the model.
  array[S] int<lower=1, upper=K> anchor;
  matrix[S, K] rough_logit;
  matrix<lower=0>[S, K] rough_sd;
  vector<lower=0>[S] anchor_precision;

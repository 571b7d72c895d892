  // Rows are groups of events that the likelihood treats alike.
  int<lower=1, upper=3> likelihood;  // binary, Poisson, negative binomial
  int<lower=1> cells;
  int<lower=1> R;
  array[R] int<lower=1, upper=cells> cell;
  array[R] int<lower=1> n;
  array[R] int<lower=0> y;
  vector<lower=0>[R] f;

  int<lower=0, upper=1> imperfect;  // 0: p = 1
  real<lower=0> detection_a;
  real<lower=0> detection_b;

  int<lower=0, upper=1> prior_inherited;  // 0: the vague prior, centred on prior_mu0
  real prior_mu0;
  real<lower=0> prior_n0;
  real<lower=0> prior_alpha;
  real<lower=0> prior_beta;

  // Each cell's rough log(p lambda) and its precision, which only guide the sampler.
  vector[cells] rough;
  vector<lower=0>[cells] rough_precision;
  vector<lower=0>[cells] mean_catch;

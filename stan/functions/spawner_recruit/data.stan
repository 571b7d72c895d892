  // The curve and its priors, in both spawner-recruit programs.
  int<lower=0, upper=1> ricker;              // else Beverton-Holt
  int<lower=0, upper=1> has_phi;
  int<lower=0> K;                            // covariates
  int<lower=0> n_gaps;
  array[n_gaps] int gaps;                    // entries of `covariates` that are unknown

  int<lower=0, upper=1> flat_prior;
  real<lower=0> productivity_sd;
  real<lower=0> half_saturation_sd;
  real<lower=0> inverse_sd;                  // of 1 / half_saturation
  real<lower=0> covariate_sd;
  real<lower=0> process_variance_sd;

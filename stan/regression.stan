// A polynomial in one standardised predictor, with independent rows.
functions {
  #include functions/covariates.stan
  #include functions/regression/likelihood.stan
  #include functions/regression/sites.stan
}
data {
  #include functions/regression/data.stan
  matrix[M, terms] X;                 // powers of the standardised predictor

  // More of the rough fit. The map from its units is linear, so needs no Jacobian.
  vector[terms] rough_coefficient;
  matrix[terms, terms] rough_root;    // a square root of the coefficients' covariance
  matrix[terms, S] site_pull;         // how the sites move the coefficients
  matrix[terms, K] effect_pull;       // and how the covariates do
}
transformed data {
  #include functions/regression/constants.stan
}
parameters {
  vector[terms] z;
  vector<offset=log(rough_scatter), multiplier=rough_scatter_error>[has_scatter] log_scatter;
  #include functions/regression/parameters.stan
}
transformed parameters {
  real scatter = has_scatter ? exp(log_scatter[1]) : 0;
  #include functions/regression/effects.stan

  vector[terms] coefficient = rough_coefficient + rough_root * z;
  if (S > 0) {
    coefficient -= site_pull * (site_effect - rough_site);
  }
  if (K > 0) {
    coefficient -= effect_pull * (effect - rough_effect);
  }
}
model {
  vector[M] eta = X * coefficient;
  target += exponential_lpdf(scatter | 1 / response_scale) + sum(log_scatter);
  #include functions/regression/model.stan
}

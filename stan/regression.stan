// A polynomial in one standardised predictor, with independent rows.
functions {
  #include functions/regression/likelihood.stan
  #include functions/regression/sites.stan
}
data {
  #include functions/regression/data.stan
  matrix[N, terms] X;                 // powers of the standardised predictor

  // More of the rough fit. The map from its units is linear, so needs no Jacobian.
  vector[terms] rough_coefficient;
  matrix[terms, terms] rough_root;    // a square root of the coefficients' covariance
  matrix[terms, S] site_pull;         // how the sites move the coefficients
  real<lower=0> rough_scatter;
}
transformed data {
  int has_sigma = is_gaussian + is_lognormal;
  int has_scatter = has_sigma + is_negative_binomial;
}
parameters {
  vector[terms] z;
  vector[S] site_z;
  vector<lower=0>[has_scatter] relative_scatter;
}
transformed parameters {
  real scatter = has_scatter ? rough_scatter * relative_scatter[1] : 0;
  vector[has_sigma] sigma = rep_vector(scatter, has_sigma);
  vector[is_negative_binomial] dispersion = rep_vector(inv_square(scatter), is_negative_binomial);
  vector[terms] coefficient = rough_coefficient + rough_root * z;
  vector[S] site_effect;
  if (S > 0) {
    site_effect = site_effects(site_z, rough_site, rough_site_sd, site_weight);
    coefficient -= site_pull * (site_effect - rough_site);
  }
}
model {
  vector[N] eta = X * coefficient + log_effort;
  if (S > 0) {
    eta += site_effect[site];
    target += normal_lpdf(site_effect | 0, 2.5 * response_scale);
    site_z ~ unused_direction(rough_site_sd, site_weight);
  }
  target += normal_lpdf(coefficient | coefficient_mean, 2.5 * response_scale);
  target += exponential_lpdf(scatter | 1 / response_scale);
  y ~ response(is_gaussian, is_lognormal, is_poisson, is_negative_binomial, eta, scatter, count,
               trials, value, frequency);
}

// Given `eta`, each cell's place on the curve: the sites, the covariates and the response.
target += normal_lpdf(coefficient | coefficient_mean, 2.5 * response_scale);
if (S > 0) {
  eta += site_effect[site];
  if (sites_are_random) {
    target += normal_lpdf(site_effect | 0, site_sd[1]);
    relative_site_sd ~ exponential(1);
  } else {
    target += normal_lpdf(site_effect | 0, 2.5 * response_scale);
    site_z ~ unused_direction(rough_site_sd, site_weight);
  }
}
if (K > 0) {
  target += normal_lpdf(effect | 0, coefficient_sd(pool, pool_sd, rep_vector(effect_sd, K)));
  relative_pool_sd ~ exponential(1);
}
if (F > 0) {
  eta += (factors * effect[of_factors])[combination];
}
if (K > F) {
  eta += numbers * effect[of_numbers];
}

if (is_gaussian || is_lognormal) {
  linked_y ~ normal(eta[cell], scatter);
} else if (is_poisson) {
  count ~ poisson_log(eta[cell] + log_effort);
} else if (is_negative_binomial) {
  y ~ tallied_negative_binomial(eta, dispersion[1], cell, cell_total, effort, value, frequency);
} else if (is_binomial) {
  count ~ binomial_logit(trials, eta[cell]);
} else {
  power_logit ~ logistic(0, 1);       // uniform on the power
  y ~ tallied_tweedie(eta[cell] + log_effort, square(sigma[1]) / scatter_unit ^ variance_power[1],
                      variance_power[1], value, frequency, shoals, log_step);
}
target += log_jacobian;

// Given `scatter`: the family's parameters, and the effects of covariates and sites.
vector[has_sigma] sigma = rep_vector(scatter * scatter_unit, has_sigma);
vector[is_negative_binomial] dispersion = rep_vector(inv_square(scatter), is_negative_binomial);
vector[is_tweedie] variance_power = 1.1 + 0.8 * inv_logit(power_logit);
vector[pools] pool_sd = response_scale * relative_pool_sd;
vector[sites_are_random] site_sd = response_scale * relative_site_sd;

// Each effect is z standard units from a normal approximation of its conditional posterior.
vector[K] effect;
vector[S] site_effect;
real log_jacobian = 0;
if (K > 0) {
  vector[K] prior_sd = coefficient_sd(pool, pool_sd, rep_vector(effect_sd, K));
  matrix[K, K] root = cholesky_decompose(add_diag(effect_precision, inv_square(prior_sd)));
  effect = mdivide_right_tri_low((mdivide_left_tri_low(root, effect_score) + effect_z)', root)';
  log_jacobian -= sum(log(diagonal(root)));
}
if (S > 0) {
  vector[S] estimate = rough_site;
  if (K > 0) {
    estimate -= effect_pull_on_sites * (effect - rough_effect);
  }
  if (sites_are_random) {
    vector[S] precision = inv(site_counting_variance + square(scatter) ./ site_rows);
    vector[S] variance = inv(precision + inv_square(site_sd[1]));
    site_effect = variance .* precision .* estimate + sqrt(variance) .* site_z;
    log_jacobian += 0.5 * sum(log(variance));
  } else {
    site_effect = site_effects(site_z, estimate, rough_site_sd, site_weight);
  }
}

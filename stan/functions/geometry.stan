// An effect with the prior normal(prior_mean, sqrt(prior_variance)) is sampled as z standard
// deviations from a normal approximation of its conditional posterior. The data enter that
// approximation as a rough estimate with a given precision. With no data this is the non-centred
// form, and with much data the centred one. It changes the sampler's geometry, not the model,
// provided that the program adds log(conditional_sd(...)) to the target.

vector conditional_sd(real prior_variance, vector precision) {
  return inv_sqrt(precision + 1 / prior_variance);
}

vector from_standard(vector z, vector prior_mean, real prior_variance, vector estimate,
                     vector precision) {
  vector[rows(z)] s = conditional_sd(prior_variance, precision);
  return square(s) .* (prior_mean / prior_variance + precision .* estimate) + s .* z;
}

// What estimates of effects, with these precisions, say about the mean that the effects share.
vector precision_of_mean(vector precision, real effect_variance) {
  return precision ./ (1 + precision * effect_variance);
}

// from_standard for that mean. Its Jacobian is -0.5 log(sum(precision) + 1 / prior_variance).
real mean_from_standard(real z, real prior_mean, real prior_variance, vector estimate,
                        vector precision) {
  real variance = inv(sum(precision) + 1 / prior_variance);
  return variance * (prior_mean / prior_variance + dot_product(precision, estimate))
         + sqrt(variance) * z;
}

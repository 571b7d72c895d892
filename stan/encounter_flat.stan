// A rate in each cell, where the cells are the segments of a river or the seasons of a year.
// The rate is of fish caught per unit of exposure; under the binary likelihood, of fish present.
functions {
#include functions/geometry.stan
#include functions/encounter/likelihood.stan
}
data {
#include functions/encounter/data.stan
}
parameters {
  real z_mean;
  real<lower=0, upper=(prior_inherited ? 10 : 100)> between_variance;
  vector[cells] z;
  vector<lower=0, upper=1>[imperfect && likelihood == 1] p;
  vector<lower=0>[likelihood == 3] schooling;
}
transformed parameters {
  real capture = imperfect && likelihood == 1 ? p[1] : 1.0;
  vector[likelihood == 3] dispersion = inv_square(schooling);
  vector[cells] precision = likelihood == 3 ? rough_precision ./ (1 + mean_catch / dispersion[1])
                                            : rough_precision;
  real prior_variance = prior_inherited ? between_variance / prior_n0 : 25.0;
  vector[cells] weight = precision_of_mean(precision, between_variance);
  real mean_log_rate = mean_from_standard(z_mean, prior_mu0, prior_variance, rough - log(capture),
                                          weight);
  vector[cells] log_rate = from_standard(z, rep_vector(mean_log_rate, cells), between_variance,
                                         rough - log(capture), precision);
}
model {
  target += normal_lpdf(log_rate | mean_log_rate, sqrt(between_variance));
#include functions/encounter/model.stan

  // The Jacobians of the sampler's parameters: see centring.stan.
  target += -0.5 * log(sum(weight) + 1 / prior_variance);
  target += sum(log(conditional_sd(between_variance, precision)));
}
generated quantities {
#include functions/encounter/density.stan
}

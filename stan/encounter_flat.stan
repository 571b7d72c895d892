// Density in each cell, where the cells are the segments of a river or the seasons of a year.
functions {
#include functions/centring.stan
#include functions/encounter.stan
}
data {
#include functions/encounter_data.stan
}
parameters {
  real mean_log_density;
  real<lower=0, upper=(prior_inherited ? 10 : 100)> between_variance;
  vector[cells] z;
  vector<lower=0, upper=1>[imperfect] p;
  vector<lower=0>[likelihood == 3] schooling;
}
transformed parameters {
  real detection = imperfect ? p[1] : 1.0;
  vector[likelihood == 3] dispersion = inv_square(schooling);
  vector[cells] precision = likelihood == 3 ? rough_precision ./ (1 + mean_catch / dispersion[1])
                                            : rough_precision;
  vector[cells] log_density = from_standard(z, rep_vector(mean_log_density, cells),
                                            between_variance, rough - log(detection), precision);
}
model {
  if (prior_inherited) {
    mean_log_density ~ normal_inverse_gamma(between_variance, prior_mu0, prior_n0, prior_alpha,
                                            prior_beta);
  } else {
    mean_log_density ~ vague(between_variance, prior_mu0);
  }
  p ~ beta(detection_a, detection_b);
  schooling ~ exponential(1);

  target += normal_lpdf(log_density | mean_log_density, sqrt(between_variance));
  target += sum(log(conditional_sd(between_variance, precision)));

  y ~ catches(likelihood, n, f, exp(log_density)[cell], detection, dispersion);
}

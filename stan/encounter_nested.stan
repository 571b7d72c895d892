// Density in each season of each segment: seasons vary about their segment's mean.
functions {
#include functions/centring.stan
#include functions/encounter.stan
}
data {
#include functions/encounter_data.stan
  int<lower=1> segments;
  int<lower=1> seasons;
  array[cells] int<lower=1, upper=segments> segment;  // cells run through each segment's seasons
}
parameters {
  real mean_log_density;
  real<lower=0, upper=(prior_inherited ? 10 : 100)> between_variance;
  real<lower=0, upper=10> within_variance;  // uniform
  vector[segments] z_segment;
  vector[cells] z;
  vector<lower=0, upper=1>[imperfect] p;
  vector<lower=0>[likelihood == 3] schooling;
}
transformed parameters {
  real detection = imperfect ? p[1] : 1.0;
  vector[likelihood == 3] dispersion = inv_square(schooling);
  vector[cells] precision = likelihood == 3 ? rough_precision ./ (1 + mean_catch / dispersion[1])
                                            : rough_precision;
  vector[segments] segment_precision;
  vector[segments] segment_mean;
  vector[cells] log_density;
  {
    // What each cell's data say about its segment's mean.
    vector[cells] weight = precision ./ (1 + precision * within_variance);
    vector[seasons] ones = rep_vector(1, seasons);
    vector[segments] weighted_sum = to_matrix(weight .* rough, seasons, segments)' * ones;
    segment_precision = to_matrix(weight, seasons, segments)' * ones;
    segment_mean = from_standard(z_segment, rep_vector(mean_log_density, segments),
                                 between_variance,
                                 weighted_sum ./ (segment_precision + 1e-9) - log(detection),
                                 segment_precision);
  }
  log_density = from_standard(z, segment_mean[segment], within_variance, rough - log(detection),
                              precision);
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

  target += normal_lpdf(segment_mean | mean_log_density, sqrt(between_variance));
  target += normal_lpdf(log_density | segment_mean[segment], sqrt(within_variance));
  target += sum(log(conditional_sd(between_variance, segment_precision)));
  target += sum(log(conditional_sd(within_variance, precision)));

  y ~ catches(likelihood, n, f, exp(log_density)[cell], detection, dispersion);
}

// A rate in each season of each segment: seasons vary about their segment's mean.
// The rate is of fish caught per unit of exposure; under the binary likelihood, of fish present.
functions {
#include functions/geometry.stan
#include functions/encounter/likelihood.stan

vector sum_by_segment(vector x, int seasons, int segments) {
  return to_matrix(x, seasons, segments)' * rep_vector(1, seasons);
}
}
data {
#include functions/encounter/data.stan
  int<lower=1> segments;
  int<lower=1> seasons;
  array[cells] int<lower=1, upper=segments> segment;  // cells run through each segment's seasons
}
parameters {
  real z_mean;
  real<lower=0, upper=(prior_inherited ? 10 : 100)> between_variance;
  real<lower=0, upper=10> within_variance;  // uniform
  vector[segments] z_segment;
  vector[cells] z;
  vector<lower=0, upper=1>[imperfect && likelihood == 1] p;
  vector<lower=0>[likelihood == 3] schooling;
}
transformed parameters {
  real capture = imperfect && likelihood == 1 ? p[1] : 1.0;
  vector[likelihood == 3] dispersion = inv_square(schooling);
  vector[cells] precision = likelihood == 3 ? rough_precision ./ (1 + mean_catch / dispersion[1])
                                            : rough_precision;
  vector[cells] cell_weight = precision_of_mean(precision, within_variance);
  vector[segments] segment_precision = sum_by_segment(cell_weight, seasons, segments);
  vector[segments] segment_rough = sum_by_segment(cell_weight .* rough, seasons, segments)
                                   ./ (segment_precision + 1e-9) - log(capture);
  real prior_variance = prior_inherited ? between_variance / prior_n0 : 25.0;
  vector[segments] weight = precision_of_mean(segment_precision, between_variance);
  real mean_log_rate = mean_from_standard(z_mean, prior_mu0, prior_variance, segment_rough, weight);
  vector[segments] segment_log_rate
    = from_standard(z_segment, rep_vector(mean_log_rate, segments), between_variance,
                    segment_rough, segment_precision);
  vector[cells] log_rate = from_standard(z, segment_log_rate[segment], within_variance,
                                         rough - log(capture), precision);
}
model {
  target += normal_lpdf(segment_log_rate | mean_log_rate, sqrt(between_variance));
  target += normal_lpdf(log_rate | segment_log_rate[segment], sqrt(within_variance));
#include functions/encounter/model.stan

  // The Jacobians of the sampler's parameters: see centring.stan.
  target += -0.5 * log(sum(weight) + 1 / prior_variance);
  target += sum(log(conditional_sd(between_variance, segment_precision)));
  target += sum(log(conditional_sd(within_variance, precision)));
}
generated quantities {
#include functions/encounter/density.stan
  vector[segments] segment_mean = segment_log_rate - log_thinning;
}

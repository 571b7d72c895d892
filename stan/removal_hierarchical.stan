// Sites that inform each other:
//   p ~ Beta(a, b),   density ~ Gamma(alpha, beta),   N ~ Poisson(density area),
//   index ~ NegBinomial(shape k f density, rate f),   f = phi / (1 - phi).
// Summing over N makes catch[k] ~ Poisson(density area q[k]). As a function of density, a site's
// prior times its likelihood is then
//   density^(alpha + caught - 1) exp(-rate density)  x  Gamma(index + k f density) / Gamma(k f density).
// The last factor is 1 unless the index is above zero, and only there is density sampled.
// Everywhere else it integrates out.
functions {
#include functions/centring.stan
#include functions/removal.stan

  // The kernels of a beta variable's logit, and of an exponential variable's log.
  real logit_of_beta_lpdf(real x, real a, real b) {
    return a * log_inv_logit(x) + b * log1m_inv_logit(x);
  }

  real log_of_exponential_lpdf(real x, real scale) {
    return x - exp(x) / scale;
  }

  vector log_escape_later(vector logit_p, vector log_escape_first, real r, int falling) {
    return falling ? log1m(r * inv_logit(logit_p)) : log_escape_first;
  }
}
data {
#include functions/removal_data.stan
  real<lower=0> density_scale;
  int<lower=0, upper=1> falling;

  int<lower=0, upper=1> calibrated;
  real<lower=0> index_scale;
  vector<lower=0, upper=1>[sites] has_index;
  int<lower=0> M;  // sites with an index above zero
  array[M] int<lower=1, upper=sites> counted;
  vector<lower=1>[M] index;

  // These shape the sampler's geometry, not the model: see centring.stan.
  vector<lower=0>[7] spread;  // roughly the posterior sd of each shared parameter
  vector[sites] rough;        // each site's own evidence on logit p
  vector[sites] rough_slope;  // its change with log r
  vector<lower=0>[sites] precision;
}
transformed data {
  vector[sites] integrated = rep_vector(1, sites);
  for (m in 1:M) {
    integrated[counted[m]] = 0;
  }
}
parameters {
  real<multiplier=spread[1]> logit_mean_capture;
  real<multiplier=spread[2]> logit_pooling;  // of log(a + b) / 10
  // The data fix these two whatever p is, unlike the mean and sd of density.
  real<multiplier=spread[3]> log_mean_first_catch;
  real<multiplier=spread[4]> log_cv_density;
  array[falling] real<multiplier=spread[5]> logit_r;
  array[calibrated] real<multiplier=spread[6]> log_k;
  array[calibrated] real<multiplier=spread[7]> logit_phi;
  vector[sites] z_capture;
  vector[M] z_density;
}
transformed parameters {
  real mean_capture_probability = inv_logit(logit_mean_capture);
  real log_concentration = 10 * inv_logit(logit_pooling);
  real mean_density = exp(log_mean_first_catch) / mean_capture_probability;
  real sd_density = exp(log_cv_density) * mean_density;
  real later_pass_ratio = falling ? inv_logit(logit_r[1]) : 1.0;  // r
  real index_slope = calibrated ? exp(log_k[1]) : 0.0;            // k
  real index_phi = calibrated ? inv_logit(logit_phi[1]) : 0.5;
  real a = mean_capture_probability * exp(log_concentration);
  real b = (1 - mean_capture_probability) * exp(log_concentration);
  real alpha = square(mean_density / sd_density);
  real beta = alpha / mean_density;
  real f = index_phi / (1 - index_phi);
  real index_worth = -f * log(index_phi);  // in fish caught, for each fish of the index

  vector[sites] logit_capture = from_standard(z_capture, rep_vector(log(a / b), sites),
      1 / a + 1 / b, rough + rough_slope * log(later_pass_ratio), precision);
  vector[M] log_density;
  if (M > 0) {
    vector[M] first = log1m_inv_logit(logit_capture[counted]);
    vector[M] later = log_escape_later(logit_capture[counted], first, later_pass_ratio, falling);
    vector[M] shape = alpha + caught[counted] + 1 + index_worth * (index - 1);
    vector[M] rate = beta + index_worth * index_slope
                     + area[counted] .* share_caught(first, later, passes[counted]);
    log_density = log(shape ./ rate) + z_density .* inv_sqrt(shape);
  }
}
model {
  vector[sites] log_p = log_inv_logit(logit_capture);
  vector[sites] first = log_p - logit_capture;
  vector[sites] later = log_escape_later(logit_capture, first, later_pass_ratio, falling);
  vector[sites] shape = alpha + caught;
  vector[sites] rate = beta + area .* share_caught(first, later, passes)
                       + index_worth * index_slope * has_index;

  logit_mean_capture ~ logit_of_beta(1.5, 1.5);
  logit_pooling ~ logit_of_beta(1, 1);
  target += log_of_exponential_lpdf(log(mean_density) | density_scale);
  target += log_of_exponential_lpdf(log(sd_density) | density_scale);
  if (falling) {
    logit_r[1] ~ logit_of_beta(3, 1);
  }
  if (calibrated) {
    log_k[1] ~ log_of_exponential(index_scale);
    logit_phi[1] ~ logit_of_beta(1, 1);
  }

  // p ~ Beta(a, b) on the logit scale, and the Jacobian of its centring
  target += a * sum(log_p) + b * sum(first) - sites * lbeta(a, b);
  target += -0.5 * sum(log(precision + a * b / (a + b)));

  target += log_shares(log_p, first, later, later_pass_ratio, caught, caught_later, later_escapes);
  target += sites * (alpha * log(beta) - lgamma(alpha));
  target += dot_product(integrated, lgamma(shape) - shape .* log(rate));
  if (M > 0) {
    vector[M] density = exp(log_density);
    vector[M] size_of_index = index_slope * f * density;
    target += dot_product(shape[counted], log_density) - dot_product(rate[counted], density);
    target += sum(lgamma(index + size_of_index) - lgamma(size_of_index))
              + sum(index) * log1m(index_phi);
    target += -0.5 * sum(log(shape[counted] + 1 + index_worth * (index - 1)));  // Jacobian
  }
}
generated quantities {
  real sd_capture_probability = sqrt(a * b / (a + b + 1)) / (a + b);
}

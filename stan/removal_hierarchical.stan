// Sites that inform each other:
//   p ~ Beta(a, b),   density ~ Gamma(alpha, beta),   N ~ Poisson(density area),
//   index ~ NegBinomial(shape k f density, rate f),   f = phi / (1 - phi).
// Summing over N makes catch[k] ~ Poisson(density area q[k]). As a function of density, a site's
// prior times its likelihood is then
//   density^(alpha + caught - 1) exp(-rate density)  x  Gamma(index + k f density) / Gamma(k f density).
// The last factor is 1 unless the index is above zero, and only there is density sampled.
// Everywhere else it integrates out.
// With covariates, a site's beta is divided by exp(X effect), and W effect is added to the logit of
// p in each pass.
functions {
#include functions/geometry.stan
#include functions/covariates.stan
#include functions/removal/likelihood.stan
#include functions/removal/covariates.stan
#include functions/removal/priors.stan
#include functions/removal/geometry.stan
}
data {
#include functions/removal/data.stan
#include functions/removal/covariate_data.stan
  real<lower=0> density_scale;
  int<lower=0, upper=1> falling;

  int<lower=0, upper=1> calibrated;
  real<lower=0> index_scale;
  vector<lower=0, upper=1>[sites] has_index;
  int<lower=0> M;  // sites with an index above zero
  array[M] int<lower=1, upper=sites> counted;
  vector<lower=1>[M] index;

  // What earlier years showed.
  real<lower=0, upper=1> prior_trust;  // 0 when nothing is inherited
  real prior_mu0;  // normal-inverse-gamma, for the mean and variance of logit p
  real<lower=0> prior_n0;
  real<lower=0> prior_alpha;
  real<lower=0> prior_beta;
  real<lower=0> prior_drift;  // the sd of a year's own shift in that mean
  vector[2] prior_log_cv;     // mean and sd
  vector[2] prior_logit_r;

  // For removal_geometry.stan.
  vector<lower=0>[7] spread;  // roughly the posterior sd of each shared parameter
  vector[2] centre;  // of logit_mean_capture and log_mean_first_catch
  vector<lower=0>[2] own_variance;  // of those, if sites did not differ
  vector[sites] rough;        // each site's own evidence on logit p
  vector[sites] rough_slope;  // its change with log r
  vector<lower=0>[sites] precision;
}
transformed data {
  vector[sites] integrated = rep_vector(1, sites);
  for (m in 1:M) {
    integrated[counted[m]] = 0;
  }
  array[T] vector[sites] unfished;
  for (t in 1:T) {
    for (i in 1:sites) {
      unfished[t, i] = pass_spent[t, i] == 0;
    }
  }
}
parameters {
  real<multiplier=spread[2]> logit_pooling;
  real<offset=centre[1],
       multiplier=spread_of_mean(spread[1], capture_variance(logit_pooling), own_variance[1], sites)>
      logit_mean_capture;
  // The data fix these two whatever p is, unlike the mean and sd of density.
  real<multiplier=spread[4]> log_cv_density;
  real<offset=centre[2] + shift_of_first_catch(logit_mean_capture, centre[1], logit_pooling,
                                               own_variance[1], sites),
       multiplier=spread_of_mean(spread[3], exp(2 * log_cv_density), own_variance[2], sites)>
      log_mean_first_catch;
  array[falling] real<multiplier=spread[5]> logit_r;
  array[calibrated] real<multiplier=spread[6]> log_k;
  array[calibrated] real<multiplier=spread[7]> logit_phi;
  vector[sites] z_capture;
  vector[M] z_density;
  vector[D + C] z_effect;
  vector<lower=0>[pools] pool_sd;
}
transformed parameters {
  real mean_capture_probability = inv_logit(logit_mean_capture);
  real log_concentration = log_concentration_from(logit_pooling);
  real a = mean_capture_probability * exp(log_concentration);
  real b = (1 - mean_capture_probability) * exp(log_concentration);
  real later_pass_ratio = falling ? inv_logit(logit_r[1]) : 1.0;  // r

  real mean_density = exp(log_mean_first_catch) / mean_capture_probability;
  real sd_density = exp(log_cv_density) * mean_density;
  real alpha = exp(-2 * log_cv_density);
  real beta = alpha / mean_density;

  real index_slope = calibrated ? exp(log_k[1]) : 0.0;  // k
  real index_phi = calibrated ? inv_logit(logit_phi[1]) : 0.5;
  real f = index_phi / (1 - index_phi);
  real index_worth = -f * log(index_phi);  // in fish caught, for each fish of the index

  vector[D + C] prior_sd;
  vector[D + C] effect;  // on density, then on capture
  if (D + C > 0) {
    prior_sd = effect_sd(prior_effect_variance, prior_effect_fresh, pool, pool_sd);
    effect = coefficients_from_standard(z_effect, prior_effect_mean, prior_sd, rough_effect,
                                        effect_precision);
  }

  vector[sites] logit_capture;  // where the capture covariates are at their centres
  vector[M] log_density;
  {
    vector[sites] evidence = rough + rough_slope * log(later_pass_ratio);
    if (C > 0) {
      evidence -= site_W * tail(effect, C);
    }
    logit_capture = centred_capture(z_capture, a, b, evidence, precision);
  }
  if (M > 0) {
    vector[M] own_beta = rep_vector(beta, M);
    vector[M] logit_p = logit_capture[counted];
    if (D > 0) {
      own_beta = beta * exp(-X[counted] * head(effect, D));
    }
    if (C > 0) {
      logit_p += site_W[counted] * tail(effect, C);
    }
    log_density = centred_log_density(z_density,
        near_shape(alpha + caught[counted], index, index_worth),
        near_rate(own_beta + index_worth * index_slope, logit_p, later_pass_ratio, falling,
                  area[counted], passes[counted]));
  }
}
model {
  vector[sites] log_p = log(inv_logit(logit_capture));  // log_inv_logit takes twice as long
  vector[sites] first = log_p - logit_capture;  // the log chance of escaping the first pass
  vector[sites] shape = alpha + caught;
  vector[sites] share;  // of a site's fish, caught in all its passes
  vector[sites] rate;

  if (prior_trust == 0) {
    // The priors of a first year, or of a study with no years
    logit_mean_capture ~ logit_of_beta(1.5, 1.5);  // and log(a + b) ~ Uniform(0, 10)
    target += log_of_exponential_lpdf(log(mean_density) | density_scale);
    target += log_of_exponential_lpdf(log(sd_density) | density_scale);
    if (falling) {
      logit_r[1] ~ logit_of_beta(3, 1);
    }
  } else {
    // Those of a later year, which is like the earlier ones with the chance prior_trust
    real log_variance = log(4) - log_concentration;  // of logit p, where p is near a half
    real sd_of_mean = sqrt(exp(log_variance) / prior_n0 + square(prior_drift));
    target += log_of_inv_gamma_lpdf(log_variance | prior_alpha, prior_beta);
    target += log_mix(prior_trust, normal_lpdf(logit_mean_capture | prior_mu0, sd_of_mean),
                      logit_of_beta_lpdf(logit_mean_capture | 1.5, 1.5));
    target += log_mix(prior_trust, normal_lpdf(log_cv_density | prior_log_cv[1], prior_log_cv[2]),
                      normal_lpdf(log_cv_density | 0, 1));
    if (falling) {
      target += log_mix(prior_trust, normal_lpdf(logit_r[1] | prior_logit_r[1], prior_logit_r[2]),
                        logit_of_beta_lpdf(logit_r[1] | 3, 1));
    }
    // Mean density is free. A vague prior on it would favour a low p, a little more every year, so
    // the prior is on mean density times mean p.
    log_mean_first_catch ~ log_of_gamma(0.5, 0.5 / density_scale);
  }
  // Sites with equal catches draw the CV towards 0, where lgamma(alpha) loses all precision.
  target += -1e-6 * alpha;  // rules out a CV much below 0.001
  if (calibrated) {
    log_k[1] ~ log_of_exponential(index_scale);
    logit_phi[1] ~ logit_of_beta(1, 1);
  }
  if (D + C > 0) {
    effect ~ effects(prior_effect_mean, prior_sd, prior_effect_trust);
    pool_sd ~ lognormal(prior_log_pool_sd_mean, prior_log_pool_sd_sd);
  }

  // p ~ Beta(a, b), on the logit scale
  target += a * sum(log_p) + b * sum(first) - sites * lbeta(a, b);

  // catch[k] ~ Poisson(density area q[k])
  if (C > 0) {
    vector[sites] log_left = rep_vector(0, sites);
    for (t in 1:T) {
      vector[sites] escape = pass_spent[t] .* log_escape_with(
          logit_capture + W[t] * tail(effect, C), later_pass_ratio, falling && t > 1);
      // A pass that was not fished adds nothing; `unfished` only keeps its logarithm finite.
      target += dot_product(pass_catch[t], log_left + log1m_exp(escape - unfished[t]));
      log_left += escape;
    }
    share = -expm1(log_left);
  } else {
    vector[sites] later = escape_later(logit_capture, first, later_pass_ratio, falling);
    if (K > 0) {
      target += log_shares_by_effort(first[site_of], fish, effort, effort_before);
    } else {
      target += log_shares(log_p, first, later, later_pass_ratio, caught, caught_later,
                           later_escapes);
    }
    share = share_caught(first, later, passes);
  }

  // density ~ Gamma(alpha, beta / exp(X effect))
  if (D > 0) {
    vector[sites] log_relative = X * head(effect, D);
    rate = beta * exp(-log_relative) + area .* share + index_worth * index_slope * has_index;
    target += -alpha * sum(log_relative);
  } else {
    rate = beta + area .* share + index_worth * index_slope * has_index;
  }
  target += sites * (alpha * log(beta) - lgamma(alpha));
  target += dot_product(integrated, lgamma(shape) - shape .* log(rate));

  // The same where density is sampled, with index ~ NegBinomial(k f density, f)
  if (M > 0) {
    vector[M] density = exp(log_density);
    vector[M] size_of_index = index_slope * f * density;
    target += dot_product(shape[counted], log_density) - dot_product(rate[counted], density);
    target += sum(lgamma(index + size_of_index) - lgamma(size_of_index))
              + sum(index) * log1m(index_phi);
  }

  // The sampler's changes of variables
  target += log_jacobian_of_concentration(logit_pooling);
  target += log_jacobian_of_capture(a, b, precision);
  if (D + C > 0) {
    target += -0.5 * sum(log(effect_precision + inv_square(prior_sd)));
  }
  if (M > 0) {
    target += log_jacobian_of_density(near_shape(shape[counted], index, index_worth));
  }
}
generated quantities {
  real sd_capture_probability = sqrt(a * b / (a + b + 1)) / (a + b);
}

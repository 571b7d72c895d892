// A closed population in which each fish adds its own normal(0, fish_sd) effect to the logit of
// its chance of capture: models Mh and Mth. The effect is integrated over a grid. N has the prior
// 1 / N and is summed out, which leaves the chance of the histories given that the fish were seen.
functions {
#include functions/mark_recapture/closed_likelihood.stan
}
data {
#include functions/mark_recapture/closed_data.stan

  matrix<lower=0>[S, K] caught;
  int<lower=1> G;                             // kinds of fish, alike in the next three numbers
  array[G] int<lower=1, upper=S> stratum;
  vector<lower=1>[G] captures;
  array[G] int<lower=1, upper=K> chances;     // K, unless the fish was removed
  vector<lower=0>[G] fish;
  int<lower=1> Q;                             // points of the grid, in standard deviations
  vector[Q] node;
  vector[Q] log_weight;
}
transformed data {
  real rough_capture = mean(inv_logit(rough_logit));
}
parameters {
#include functions/mark_recapture/closed_parameters.stan
  real<lower=0> fish_sd;
}
transformed parameters {
  // The fish seen are the catchable ones: about 1.5 variances above the rest while p is small.
  real lowering = 1.5 * square(fish_sd) / (1 + sqrt(rough_capture) * (1 + 1.5 * fish_sd));
#include functions/mark_recapture/closed_capture.stan
}
model {
  vector[Q] effect = fish_sd * node;
  array[S, K] vector[Q] log_missed;           // on every occasion so far
  vector[S] log_seen;

  for (s in 1 : S) {
    log_missed[s, 1] = log1m_inv_logit(logit_capture[s, 1] + effect);
    for (t in 2 : K) {
      log_missed[s, t] = log_missed[s, t - 1] + log1m_inv_logit(logit_capture[s, t] + effect);
    }
    log_seen[s] = log(-dot_product(exp(log_weight), expm1(log_missed[s, K])));
  }

  target += level_prior(level, typical_logit_capture, stratum_sd) + pattern_prior(pattern)
            + log_stretch(anchor_precision, stratum_sd);
  fish_sd ~ std_normal();

  // A history's chance is that of missing every time, times the odds of each capture.
  target += sum(caught .* logit_capture);
  for (g in 1 : G) {
    target += fish[g] * (log_sum_exp(log_weight + captures[g] * effect
                                     + log_missed[stratum[g], chances[g]])
                         - log_seen[stratum[g]]);
  }
}

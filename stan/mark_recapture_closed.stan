// A closed population whose fish are alike within a stratum: models M0 and Mt.
// N has the prior 1 / N and is summed out, which leaves the chance of the histories given that
// the fish were seen. So the cost does not depend on the number of fish.
functions {
#include functions/mark_recapture/closed_likelihood.stan
}
data {
#include functions/mark_recapture/closed_data.stan

  matrix<lower=0>[S, K] unmarked;             // caught without a mark
  matrix<lower=0>[S, K] marked;               // marks at large before the sample
  matrix<lower=0>[S, K] recaptured;
  matrix<lower=0, upper=1>[S, K] share_handled;  // of the unmarked catch: marked or removed
}
transformed data {
  real lowering = 0;
}
parameters {
#include functions/mark_recapture/closed_parameters.stan
}
transformed parameters {
#include functions/mark_recapture/closed_capture.stan
}
model {
  matrix[S, K] log_p = log_inv_logit(logit_capture);
  matrix[S, K] log_stays_unmarked = log1m(share_handled .* exp(log_p));

  target += level_prior(level, typical_logit_capture, stratum_sd) + pattern_prior(pattern)
            + log_stretch(anchor_precision, stratum_sd);

  // When each fish was first caught: multinomial.
  for (s in 1 : S) {
    row_vector[K] first = cumulative_sum(log_stays_unmarked[s]) - log_stays_unmarked[s] + log_p[s];
    target += dot_product(unmarked[s], first - log_sum_exp(first));
  }
  // The marks at large that were recaptured: binomial.
  target += sum(recaptured .* log_p + (marked - recaptured) .* log1m_inv_logit(logit_capture));
}

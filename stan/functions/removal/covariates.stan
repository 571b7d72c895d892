// The prior sd of each effect: what it inherits, and its share of its pool's variance.
vector effect_sd(vector variance, vector fresh, array[] int pool, vector pool_sd) {
  vector[rows(fresh)] of_pool = coefficient_sd(pool, pool_sd, rep_vector(0, rows(fresh)));
  return sqrt(variance + fresh .* square(of_pool));
}

// An inherited effect is like last year's with the chance `trust`, and otherwise Normal(0, 1).
real effects_lpdf(vector effect, vector prior_mean, vector prior_sd, vector trust) {
  real total = 0;
  for (k in 1:rows(effect)) {
    total += log_mix(trust[k], normal_lpdf(effect[k] | prior_mean[k], prior_sd[k]),
                     normal_lpdf(effect[k] | 0, 1));
  }
  return total;
}

// The log chance of escaping one standard pass, where capture has covariates.
vector log_escape_with(vector logit_p, real r, int falls) {
  return falls ? log1m(r * inv_logit(logit_p)) : log1m_inv_logit(logit_p);
}

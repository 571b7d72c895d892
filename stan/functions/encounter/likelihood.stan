// The three likelihoods of the encounter method, less their constants, and its two priors.
// Each likelihood is a sum over n events with the expectation m_event, plus a sum over y fish
// whose events have the expectation m_fish.

// An event catches something with chance p (1 - exp(-m)), where m fish are expected in its path.
// Here n counts the events that caught nothing, and y those that caught something.
real capture_likelihood(vector n, vector m_event, vector y, vector m_fish, real p) {
  return dot_product(n, log(1 - p + p * exp(-m_event)))
         + dot_product(y, log(p) + log1m_exp(-m_fish));
}

// catch ~ Poisson(m)
real poisson_likelihood(vector n, vector m_event, vector y, vector m_fish) {
  return dot_product(y, log(m_fish)) - dot_product(n, m_event);
}

// catch ~ negative binomial, with mean m and variance m + m^2 / dispersion.
// `times` events caught `catch_size` fish each.
real schooling_likelihood(vector n, vector m_event, vector y, vector m_fish, vector times,
                          vector catch_size, real dispersion) {
  return -dispersion * dot_product(n, log1p(m_event / dispersion))
         - dot_product(y, log1p(dispersion ./ m_fish))
         - dot_product(times, lbeta(catch_size, dispersion));
}

// The prior handed on from the previous fit.
real normal_inverse_gamma_lpdf(real mu, real v, real mu0, real n0, real alpha, real beta) {
  return inv_gamma_lpdf(v | alpha, beta) + normal_lpdf(mu | mu0, sqrt(v / n0));
}

// The baseline's prior: mu ~ normal(mu0, 5) and sqrt(v) ~ half-normal(2.5), as a density of v.
real vague_lpdf(real mu, real v, real mu0) {
  return normal_lpdf(mu | mu0, 5) + normal_lpdf(sqrt(v) | 0, 2.5) - 0.5 * log(v);
}

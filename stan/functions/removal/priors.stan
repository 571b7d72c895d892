// Priors on the scale on which each parameter is sampled.

real logit_of_beta_lpdf(real x, real a, real b) {
  return a * log_inv_logit(x) + b * log1m_inv_logit(x) - lbeta(a, b);
}

real log_of_exponential_lpdf(real x, real scale) {
  return x - exp(x) / scale - log(scale);
}

real log_of_gamma_lpdf(real x, real shape, real rate) {
  return shape * (log(rate) + x) - rate * exp(x) - lgamma(shape);
}

real log_of_inv_gamma_lpdf(real x, real shape, real scale) {
  return shape * (log(scale) - x) - scale * exp(-x) - lgamma(shape);
}

// The three likelihoods of the encounter method, and its two priors.
// lambda is density, f exposure and p the chance of detecting a fish that is there.

// y > 0 ~ Bernoulli(p (1 - exp(-f lambda))), for n identical events in each row.
real capture_lpmf(array[] int caught, array[] int n, vector f, vector lambda, real p) {
  return binomial_lpmf(caught | n, p * (1 - exp(-f .* lambda)));
}

// y ~ Binomial(N, p) with N ~ Poisson(f lambda). Summed over N, y ~ Poisson(p f lambda).
real thinned_poisson_lpmf(array[] int y, vector f, vector lambda, real p) {
  return poisson_lpmf(y | p * f .* lambda);
}

// The same mean with variance mean + mean^2 / dispersion, for n identical events in each row.
// Each event is a zero times the odds of its count against zero; only rows with fish need those.
real schooling_lpmf(array[] int y, array[] int n, vector f, vector lambda, real p,
                    real dispersion) {
  vector[size(y)] m = p * f .* lambda;
  real lp = -dispersion * dot_product(to_vector(n), log1p(m / dispersion));
  for (i in 1:size(y)) {
    if (y[i] > 0) {
      lp += n[i] * (lchoose(y[i] + dispersion - 1, y[i]) - y[i] * log1p(dispersion / m[i]));
    }
  }
  return lp;
}

real catches_lpmf(array[] int y, int likelihood, array[] int n, vector f, vector lambda, real p,
                  vector dispersion) {
  if (likelihood == 1) return capture_lpmf(y | n, f, lambda, p);
  if (likelihood == 2) return thinned_poisson_lpmf(y | f, lambda, p);
  return schooling_lpmf(y | n, f, lambda, p, dispersion[1]);
}

// The prior handed on from the previous fit.
real normal_inverse_gamma_lpdf(real mu, real v, real mu0, real n0, real alpha, real beta) {
  return inv_gamma_lpdf(v | alpha, beta) + normal_lpdf(mu | mu0, sqrt(v / n0));
}

// The baseline's prior: mu ~ normal(mu0, 5) and sqrt(v) ~ half-normal(2.5), as a density of v.
real vague_lpdf(real mu, real v, real mu0) {
  return normal_lpdf(mu | mu0, 5) + normal_lpdf(sqrt(v) | 0, 2.5) - 0.5 * log(v);
}

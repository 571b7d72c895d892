// A stationary AR(1) series with standard deviation sigma and correlation rho from day to day.
real ar1_lpdf(vector x, real sigma, real rho) {
  int T = rows(x);
  return normal_lpdf(x[1] | 0, sigma)
         + normal_lpdf(tail(x, T - 1) | rho * head(x, T - 1), sigma * sqrt(1 - square(rho)));
}

// Such a series, sampled as z standard deviations from a normal approximation of its conditional
// posterior, into which the data enter as rough estimates with given precisions. The precision
// matrix is tridiagonal, so one pass forward factors it and one pass back solves it. This changes
// the sampler's geometry and not the model, since the Jacobian is added to the target.
vector ar1_from_standard_lp(vector z, real sigma, real rho, vector estimate, vector precision) {
  int T = rows(z);
  real of_step = inv(square(sigma) * (1 - square(rho)));
  real link = rho * of_step;
  vector[T] pivot = precision + of_step * (1 + square(rho));
  vector[T] pull = precision .* estimate;
  vector[T] x;
  pivot[1] -= rho * link;
  pivot[T] -= rho * link;
  for (t in 2:T) {
    real carried = link / pivot[t - 1];
    pivot[t] -= carried * link;
    pull[t] += carried * pull[t - 1];
  }
  pull += sqrt(pivot) .* z;
  x[T] = pull[T] / pivot[T];
  for (back in 1:(T - 1)) {
    x[T - back] = (pull[T - back] + link * x[T - back + 1]) / pivot[T - back];
  }
  target += -0.5 * sum(log(pivot));
  return x;
}

// The next year's traits, when each trait's mean and variance over the years have a
// normal-inverse-gamma distribution.
real next_year_lpdf(vector trait, vector mu0, vector n0, vector alpha, vector beta) {
  return student_t_lpdf(trait | 2 * alpha, mu0, sqrt(beta ./ alpha .* (1 + inv(n0))));
}

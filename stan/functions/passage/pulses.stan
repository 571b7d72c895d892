// A stationary AR(1) series with standard deviation sigma and correlation rho from day to day.
real ar1_lpdf(vector x, real sigma, real rho) {
  int T = rows(x);
  return normal_lpdf(x[1] | 0, sigma)
         + normal_lpdf(tail(x, T - 1) | rho * head(x, T - 1), sigma * sqrt(1 - square(rho)));
}

// Such a series is sampled as z standard deviations from a normal approximation of its conditional
// posterior, into which the data enter as rough estimates with given precisions. That changes the
// sampler's geometry and not the model, provided that the program adds -0.5 * sum(log(pivot)) to
// the target. The precision matrix is tridiagonal, and these are the pivots of its LDL' factors.
vector ar1_pivots(real sigma, real rho, vector precision) {
  int T = rows(precision);
  real of_step = inv(square(sigma) * (1 - square(rho)));
  real link_squared = square(rho * of_step);
  vector[T] pivot = precision + of_step * (1 + square(rho));
  pivot[1] -= square(rho) * of_step;
  pivot[T] -= square(rho) * of_step;
  for (t in 2:T) {
    pivot[t] -= link_squared / pivot[t - 1];
  }
  return pivot;
}

vector ar1_from_standard(vector z, real sigma, real rho, vector estimate, vector precision,
                         vector pivot) {
  int T = rows(z);
  vector[T] carried = rho / (square(sigma) * (1 - square(rho))) * inv(pivot);
  vector[T] x = precision .* estimate;
  for (t in 2:T) {
    x[t] += carried[t - 1] * x[t - 1];
  }
  x = x ./ pivot + z ./ sqrt(pivot);
  for (back in 1:(T - 1)) {
    x[T - back] += carried[T - back] * x[T - back + 1];
  }
  return x;
}

// The next year's traits, when each trait's mean and variance over the years have a
// normal-inverse-gamma distribution.
real next_year_lpdf(vector trait, vector mu0, vector n0, vector alpha, vector beta) {
  return student_t_lpdf(trait | 2 * alpha, mu0, sqrt(beta ./ alpha .* (1 + inv(n0))));
}

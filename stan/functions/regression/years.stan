// Sampler geometry, which changes no model. Each year's rows are summarised as a rough level with
// an error variance. Were that exact, the curve's coefficients and the years' deviations would be
// jointly normal, with moments that a Kalman filter gives. They are sampled as z standard units
// from that normal. Returns the coefficients, the deviations, and the log Jacobian of the map.
vector curve_and_deviations(vector z, matrix X, vector prior_mean, real prior_sd, vector carried,
                            vector innovation_sd, vector level, vector error_variance) {
  int T = rows(X);
  int K = cols(X);
  vector[T] innovation_variance = square(innovation_sd);
  vector[T] carried_variance = square(carried);

  // Forward through the years, filtering every column of X and the level alike.
  matrix[K + 1, T] series = append_col(X, level)';
  matrix[K + 1, T] surprise;
  vector[T] state_variance;
  vector[K + 1] state = rep_vector(0, K + 1);
  real variance = 0;
  for (t in 1:T) {
    real before = carried_variance[t] * variance + innovation_variance[t];
    real gain = before / (before + error_variance[t]);
    vector[K + 1] forecast = carried[t] * state;
    vector[K + 1] miss = col(series, t) - forecast;
    surprise[:, t] = miss;
    state_variance[t] = before;
    state = forecast + gain * miss;
    variance = gain * error_variance[t];
  }
  vector[T] forecast_variance = state_variance + error_variance;
  vector[T] kept = error_variance ./ forecast_variance;

  // The coefficients, by generalised least squares.
  matrix[K, K + 1] products = diag_post_multiply(surprise[1:K], inv(forecast_variance)) * surprise';
  matrix[K, K] precision = 0.5 * (products[:, 1:K] + products[:, 1:K]')
                           + diag_matrix(rep_vector(inv_square(prior_sd), K));
  matrix[K, K] root = cholesky_decompose(precision);
  vector[K] whitened = mdivide_left_tri_low(root, products[:, K + 1] + prior_mean / square(prior_sd));
  vector[K] coefficient = mdivide_right_tri_low((whitened + z[1:K])', root)';

  // Backward through the years, each deviation given the next.
  vector[T] filtered = level - X * coefficient - kept .* (append_row(-coefficient, 1)' * surprise)';
  vector[T] filtered_precision = inv(kept .* state_variance);
  vector[T] next_pull = append_row(carried[2:T] ./ innovation_variance[2:T], 0);
  vector[T] spread = inv_sqrt(filtered_precision + next_pull .* append_row(carried[2:T], 0));
  vector[T] from_next = square(spread) .* next_pull;
  vector[T] deviation = square(spread) .* filtered_precision .* filtered + spread .* z[(K + 1):(K + T)];
  for (back in 1:(T - 1)) {
    deviation[T - back] += from_next[T - back] * deviation[T - back + 1];
  }
  real log_jacobian = sum(log(spread)) - sum(log(diagonal(root)));
  return append_row(append_row(coefficient, deviation), log_jacobian);
}

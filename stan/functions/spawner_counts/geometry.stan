// The sampler's geometry, which leaves the model as it is. An effect is sampled as z steps from
// where a rough estimate with the given precision would put it, so the log of each step belongs
// in the target.

vector step_of(vector prior_sd, vector precision) {
  return inv_sqrt(precision + inv(square(prior_sd)));
}

vector effect_at(vector z, vector steps, vector estimate, vector precision) {
  return steps .* (steps .* precision .* estimate + z);
}

// Rotates n - 1 free values into n that sum to zero, keeping lengths and angles.
vector sum_to_zero(vector free) {
  real n = rows(free) + 1;
  return append_row(free - sum(free) / (n + sqrt(n)), -sum(free) / sqrt(n));
}

// Log recruits over productivity: log S + g(S), where g is how far crowding lowers survival.
vector log_curve(vector log_spawners, real half_saturation, int ricker) {
  vector[rows(log_spawners)] density = exp(log_spawners) / half_saturation;
  if (ricker) {
    return log_spawners - density;
  }
  return log_spawners - log1p(density);
}

// The curve's prior: half-normal on both parameters, or else the agencies' flat one. That is all
// but even on 1 / half_saturation and on log productivity. It keeps the half-normal's taper, since
// Beverton-Holt data often set no ceiling on productivity.
real curve_prior_lpdf(real productivity, real half_saturation, int flat, real productivity_sd,
                      real half_saturation_sd, real inverse_sd) {
  real taper = normal_lpdf(productivity | 0, productivity_sd);
  if (flat) {
    return taper + lognormal_lpdf(productivity | log(productivity_sd), 2)
           + normal_lpdf(inv(half_saturation) | 0, inverse_sd) - 2 * log(half_saturation);
  }
  return taper + normal_lpdf(half_saturation | 0, half_saturation_sd);
}

// A brood's covariates times their effects. `known` is by brood within covariate.
vector covariate_term(vector known, array[] int gaps, vector unknown, vector effect) {
  vector[rows(known)] x = known;
  if (size(gaps) > 0) {
    x[gaps] = unknown;
  }
  return to_matrix(x, rows(known) %/% rows(effect), rows(effect)) * effect;
}

// Geometry: log productivity is sampled from the broods' mean residual, in these units, which are
// about that mean's error.
real productivity_step(int broods, real process_variance, real phi, real theta) {
  return inv_sqrt(1 + broods * square(1 - phi) / (process_variance * (square(1 + theta) + 0.1)));
}

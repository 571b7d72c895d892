// One season of counts at a weir, tower or counter.
//   count[t] ~ NegativeBinomial(share[t] * rate[t], 1 / noise^2)
//   log rate = usual + departures * curve + (1 + growth * depth) .* pulses,   pulses ~ AR(1)
functions {
  #include functions/passage/pulses.stan
}
data {
  #include functions/passage/data.stan
}
parameters {
  vector[B] z_curve;
  vector[T] z_pulses;
  real<multiplier=0.3> log_pulse_sd;
  real<multiplier=0.3> log_pulse_days;
  real<multiplier=0.2> log_noise;
  real<multiplier=0.4> log_growth;
}
transformed parameters {
  vector[B] curve = rough_curve + rough_curve_root * z_curve;
  vector[T] smooth = usual + departures * curve;
  real rho = exp(-exp(-log_pulse_days));
  real phi = exp(-2 * log_noise);
  vector[T] pulse_scale = 1 + exp(log_growth) * depth;
  vector[T] precision = square(pulse_scale) .* rough_count ./ (1 + rough_count / phi);
  vector[T] pivot = ar1_pivots(exp(log_pulse_sd), rho, precision);
  vector[T] pulses = ar1_from_standard(
    z_pulses, exp(log_pulse_sd), rho, (rough_log_count - smooth) ./ pulse_scale,
    precision, pivot);
  vector[H] trait = append_row(curve[1:3], [log_pulse_sd, log_pulse_days, log_noise, log_growth]');
}
model {
  vector[T] log_rate = smooth + pulse_scale .* pulses;
  trait ~ next_year(prior_mu0, prior_n0, prior_alpha, prior_beta);
  tail(curve, B - 3) ~ std_normal();
  pulses ~ ar1(exp(log_pulse_sd), rho);
  target += -0.5 * sum(log(pivot));
  count ~ neg_binomial_2_log(log(share) + log_rate[day], phi);
}

// One season at a trap, with its efficiency measured by marked fish. The run is as in passage.stan.
//   count[t] ~ NegativeBinomial(share[t] * efficiency[t] * rate[t], 1 / noise^2)
//   logit efficiency = level + X * effect + drift,   drift ~ AR(1)
//   recaptures of release m ~ Binomial(marked[m], sum over lags of travel * efficiency on arrival)
functions {
  #include functions/passage/pulses.stan
  #include functions/covariates.stan
}
data {
  #include functions/passage/data.stan

  int<lower=0> M;                              // releases
  int<lower=1> L;                              // lags: 0, 1, ... periods after the release
  array[M] int<lower=1> marked;
  array[M] int<lower=0> recaptured;
  array[L] vector<lower=0>[M] recaptured_at;
  array[L, M] int<lower=1, upper=T> arrival;
  array[L] vector<lower=0, upper=1>[M] fishing;  // the part of that period that the trap fished

  int<lower=0> K;
  matrix[T, K] X;
  int<lower=0> pools;
  array[K] int<lower=0, upper=pools> pool;
  real<lower=0> effect_sd;

  vector[T] rough_logit;
  vector<lower=0>[T] rough_logit_precision;
  real rough_level;
  real<lower=0> rough_level_sd;
  vector[K] rough_effect;
  vector<lower=0>[K] rough_effect_precision;
}
parameters {
  vector[B] z_curve;
  vector[T] z_pulses;
  real<multiplier=0.3> log_pulse_sd;
  real<multiplier=0.3> log_pulse_days;
  real<multiplier=0.2> log_noise;
  real<multiplier=0.4> log_growth;

  real z_level;
  vector[K] z_effect;
  vector<lower=0>[pools] pool_sd;
  vector[T] z_drift;
  real<multiplier=0.3> log_drift_sd;
  real<multiplier=0.5> log_drift_days;
  simplex[L] travel;                           // when marked fish reach the trap
  real log_travel_likeness;                    // how alike the releases are in that
}
transformed parameters {
  real level = rough_level + rough_level_sd * z_level;
  vector[K] prior_sd = coefficient_sd(pool, pool_sd, rep_vector(effect_sd, K));
  vector[K] effect = coefficients_from_standard(z_effect, rep_vector(0, K), prior_sd, rough_effect,
                                                rough_effect_precision);
  vector[T] expected_logit = rep_vector(level, T);
  if (K > 0) {
    expected_logit += X * effect;
  }
  real drift_rho = exp(-exp(-log_drift_days));
  vector[T] drift_pivot = ar1_pivots(exp(log_drift_sd), drift_rho, rough_logit_precision);
  vector[T] drift = ar1_from_standard(
    z_drift, exp(log_drift_sd), drift_rho, rough_logit - expected_logit, rough_logit_precision,
    drift_pivot);
  vector[T] efficiency = inv_logit(expected_logit + drift);

  vector[B] curve = rough_curve + rough_curve_root * z_curve;
  vector[T] smooth = usual + departures * curve;
  real rho = exp(-exp(-log_pulse_days));
  real phi = exp(-2 * log_noise);
  vector[T] pulse_scale = 1 + exp(log_growth) * depth;
  vector[T] precision = square(pulse_scale) .* rough_count ./ (1 + rough_count / phi);
  vector[T] pivot = ar1_pivots(exp(log_pulse_sd), rho, precision);
  vector[T] pulses = ar1_from_standard(
    z_pulses, exp(log_pulse_sd), rho, (rough_log_count - log(efficiency) - smooth) ./ pulse_scale,
    precision, pivot);
  vector[H] trait = append_row(curve[1:3], [log_pulse_sd, log_pulse_days, log_noise, log_growth,
                                            level, log_drift_sd, log_drift_days]');
}
model {
  vector[T] log_rate = smooth + pulse_scale .* pulses;
  trait ~ next_year(prior_mu0, prior_n0, prior_alpha, prior_beta);
  tail(curve, B - 3) ~ std_normal();
  pulses ~ ar1(exp(log_pulse_sd), rho);
  target += -0.5 * sum(log(pivot));
  count ~ neg_binomial_2_log(log(share .* efficiency[day]) + log_rate[day], phi);

  if (K > 0) {
    effect ~ coefficients(rep_vector(0, K), prior_sd, rough_effect_precision);
    pool_sd ~ exponential(1);
  }
  drift ~ ar1(exp(log_drift_sd), drift_rho);
  target += -0.5 * sum(log(drift_pivot));
  log_travel_likeness ~ normal(2.5, 1.5);
  if (M > 0) {
    array[L] vector[M] chance_at;
    vector[M] chance = rep_vector(0, M);
    for (l in 1:L) {
      chance_at[l] = travel[l] * fishing[l] .* efficiency[arrival[l]];
      chance += chance_at[l];
    }
    recaptured ~ binomial(marked, chance);
    if (L > 1) {  // a release's recaptures are spread over the lags as a Dirichlet-multinomial
      real likeness = exp(log_travel_likeness);
      target += M * lgamma(likeness) - sum(lgamma(likeness + to_vector(recaptured)));
      for (l in 1:L) {
        vector[M] weight = likeness * chance_at[l] ./ chance + 1e-9;
        target += sum(lgamma(weight + recaptured_at[l]) - lgamma(weight));
      }
    }
  }
}

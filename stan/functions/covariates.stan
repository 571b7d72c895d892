// The coefficients of a design matrix. fishcount.inference.design supplies the data:
//   int<lower=0> K;  matrix[N, K] X;  int<lower=0> pools;  array[K] int<lower=0, upper=pools> pool;
// A program declares `vector[K] z` and `vector<lower=0>[pools] pool_sd`, and then has
//   vector[K] prior_sd = coefficient_sd(pool, pool_sd, fixed_sd);
//   vector[K] effect = coefficients_from_standard(z, prior_mean, prior_sd, estimate, precision);
//   effect ~ coefficients(prior_mean, prior_sd, precision);
//   pool_sd ~ exponential(1);
// `estimate` and `precision` are a rough fit. They set the sampler's units and change no model;
// zeros give the non-centred form.

// The levels of a large factor, or the bends of a curve, share an sd that the data inform.
vector coefficient_sd(array[] int pool, vector pool_sd, vector fixed_sd) {
  vector[rows(fixed_sd)] prior_sd = fixed_sd;
  for (k in 1:rows(fixed_sd)) {
    if (pool[k] > 0) {
      prior_sd[k] = pool_sd[pool[k]];
    }
  }
  return prior_sd;
}

vector coefficients_from_standard(vector z, vector prior_mean, vector prior_sd, vector estimate,
                                  vector precision) {
  vector[rows(z)] variance = inv(precision + inv_square(prior_sd));
  return prior_mean + variance .* precision .* (estimate - prior_mean) + sqrt(variance) .* z;
}

// The normal prior, with the Jacobian of that map.
real coefficients_lpdf(vector effect, vector prior_mean, vector prior_sd, vector precision) {
  return normal_lpdf(effect | prior_mean, prior_sd)
         - 0.5 * sum(log(precision + inv_square(prior_sd)));
}

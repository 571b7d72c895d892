// A polynomial in the year. Each year deviates from it at all sites alike, and deviations carry over.
functions {
  #include functions/covariates.stan
  #include functions/regression/likelihood.stan
  #include functions/regression/sites.stan
  #include functions/regression/years.stan
}
data {
  #include functions/regression/data.stan
  int<lower=2> T;                     // years with data
  array[M] int<lower=1, upper=T> year;
  array[T - 1] int<lower=1> gap;      // to the next year with data
  matrix[T, terms] X;                 // powers of the standardised year
  real<lower=-1, upper=0> least_autocorrelation;
  real<lower=0> total_sd_mean;
  real<lower=0> year_share_shape;

  // More of the rough fit: each year's level, how the sites and covariates move it, and its error.
  vector[T] rough_level;
  matrix[T, S] site_pull;
  matrix[T, K] effect_pull;
  vector<lower=0>[T] counting_variance;
  vector<lower=0>[T] effective_rows;
  // The sampler moves in the sd that the data pin down, sqrt(scatter^2 + year_weight year_sd^2).
  // That is the total for one row a year, and the rows' own scatter for many.
  real<lower=0, upper=1> year_weight;
}
transformed data {
  #include functions/regression/constants.stan
}
parameters {
  vector[terms + T] z;
  real<offset=log(rough_scatter), multiplier=rough_scatter_error> log_pinned_sd;
  vector[has_scatter] share_z;
  real<lower=least_autocorrelation, upper=1> autocorrelation;
  #include functions/regression/parameters.stan
}
transformed parameters {
  // The years' share of the variance beyond chance. Many rows measure the steps between years, so
  // it then rises with the autocorrelation.
  vector[has_scatter] share_logit = share_z - (1 - year_weight) * log1m(square(autocorrelation));
  real share = has_scatter ? inv_logit(share_logit[1]) : 1;
  real total_sd = exp(log_pinned_sd) / sqrt(1 - share + year_weight * share);
  real year_sd = total_sd * sqrt(share);
  real scatter = has_scatter ? total_sd * sqrt(1 - share) : 0;
  #include functions/regression/effects.stan

  vector[T] carried = rep_vector(0, T);
  for (t in 2:T) {
    carried[t] = autocorrelation ^ gap[t - 1];
  }
  vector[T] innovation_sd = year_sd * sqrt(1 - square(carried));

  vector[terms] coefficient;
  vector[T] deviation;
  {
    vector[T] level = rough_level;
    if (S > 0) {
      level -= site_pull * (site_effect - rough_site);
    }
    if (K > 0) {
      level -= effect_pull * (effect - rough_effect);
    }
    vector[terms + T + 1] mapped = curve_and_deviations(
      z, X, coefficient_mean, 2.5 * response_scale, carried, innovation_sd, level,
      counting_variance + square(scatter) ./ effective_rows);
    coefficient = mapped[1:terms];
    deviation = mapped[(terms + 1):(terms + T)];
    log_jacobian += mapped[terms + T + 1];
  }
}
model {
  vector[M] eta = (X * coefficient + deviation)[year];
  target += normal_lpdf(deviation | carried .* append_row(0, deviation[1:(T - 1)]), innovation_sd);
  target += exponential_lpdf(total_sd | 1 / total_sd_mean) + log(total_sd);
  // share ~ beta(year_share_shape, 1), with the Jacobian of its logit
  target += year_share_shape * sum(log_inv_logit(share_logit)) + sum(log1m_inv_logit(share_logit));
  #include functions/regression/model.stan
}

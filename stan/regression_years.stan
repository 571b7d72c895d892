// A polynomial in the year. Each year deviates from it at all sites alike, and deviations carry over.
functions {
  #include functions/regression/likelihood.stan
  #include functions/regression/sites.stan
  #include functions/regression/years.stan
}
data {
  #include functions/regression/data.stan
  int<lower=2> T;                     // years with data
  array[N] int<lower=1, upper=T> year;
  array[T - 1] int<lower=1> gap;      // to the next year with data
  matrix[T, terms] X;                 // powers of the standardised year
  real<lower=-1, upper=0> least_autocorrelation;
  real<lower=0> total_sd_mean;
  real<lower=0> year_share_shape;

  // More of the rough fit: each year's level, how the sites move it, and its error.
  vector[T] rough_level;
  matrix[T, S] site_pull;
  vector<lower=0>[T] counting_variance;
  vector<lower=0>[T] effective_rows;
}
transformed data {
  int has_sigma = is_gaussian + is_lognormal;
  int has_scatter = has_sigma + is_negative_binomial;
}
parameters {
  vector[terms + T] z;
  vector[S] site_z;
  real<lower=0> relative_sd;
  vector<lower=0, upper=1>[has_scatter] year_share;   // of the variance beyond chance
  real<lower=least_autocorrelation, upper=1> autocorrelation;
}
transformed parameters {
  real total_sd = total_sd_mean * relative_sd;
  real year_sd = has_scatter ? total_sd * sqrt(year_share[1]) : total_sd;
  real scatter = has_scatter ? total_sd * sqrt(1 - year_share[1]) : 0;
  vector[has_sigma] sigma = rep_vector(scatter, has_sigma);
  vector[is_negative_binomial] dispersion = rep_vector(inv_square(scatter), is_negative_binomial);

  vector[T] carried = rep_vector(0, T);
  for (t in 2:T) {
    carried[t] = autocorrelation ^ gap[t - 1];
  }
  vector[T] innovation_sd = year_sd * sqrt(1 - square(carried));

  vector[S] site_effect;
  vector[terms] coefficient;
  vector[T] deviation;
  real log_jacobian;
  {
    vector[T] level = rough_level;
    if (S > 0) {
      site_effect = site_effects(site_z, rough_site, rough_site_sd, site_weight);
      level -= site_pull * (site_effect - rough_site);
    }
    vector[terms + T + 1] mapped = curve_and_deviations(
      z, X, coefficient_mean, 2.5 * response_scale, carried, innovation_sd, level,
      counting_variance + square(scatter) ./ effective_rows);
    coefficient = mapped[1:terms];
    deviation = mapped[(terms + 1):(terms + T)];
    log_jacobian = mapped[terms + T + 1];
  }
}
model {
  vector[N] eta = (X * coefficient + deviation)[year] + log_effort;
  if (S > 0) {
    eta += site_effect[site];
    target += normal_lpdf(site_effect | 0, 2.5 * response_scale);
    site_z ~ unused_direction(rough_site_sd, site_weight);
  }
  target += normal_lpdf(coefficient | coefficient_mean, 2.5 * response_scale);
  target += normal_lpdf(deviation | carried .* append_row(0, deviation[1:(T - 1)]), innovation_sd);
  relative_sd ~ exponential(1);
  year_share ~ beta(year_share_shape, 1);
  y ~ response(is_gaussian, is_lognormal, is_poisson, is_negative_binomial, eta, scatter, count,
               trials, value, frequency);
  target += log_jacobian;
}

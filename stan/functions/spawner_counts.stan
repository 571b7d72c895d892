// A run's curve is described by a row of theta.
//   Gaussian: the day of the peak, and the log of the standard deviation in days.
//   Beta:     the logit of the mode of Beta(1 / (1 - mode), 2), stretched over the season.

// The log of the curve on the given days, as a share of its peak.
vector gaussian_log_height(vector day, vector timing, vector spread) {
  return -0.5 * square((day - timing) ./ spread);
}

vector beta_log_height(vector x, vector mode) {
  return mode ./ (1 - mode) .* log(x ./ mode) + log((1 - x) ./ (1 - mode));
}

vector log_height(vector day, array[] int curve, matrix theta, vector season) {
  if (cols(theta) == 2) {
    return gaussian_log_height(day, col(theta, 1)[curve], exp(col(theta, 2))[curve]);
  }
  return beta_log_height((day - season[1]) / (season[2] - season[1]),
                         inv_logit(col(theta, 1))[curve]);
}

// The log of the area under a curve whose peak is 1, in days.
vector log_width(matrix theta, vector season) {
  if (cols(theta) == 2) {
    return 0.5 * log(2 * pi()) + col(theta, 2);
  } else {
    vector[rows(theta)] odds = exp(col(theta, 1));
    return log(season[2] - season[1]) - log(odds + 2) + odds .* log1p(inv(odds));
  }
}

// Rotates n - 1 free values into n that sum to zero, keeping lengths and angles.
vector sum_to_zero(vector free) {
  real n = rows(free) + 1;
  return append_row(free - sum(free) / (n + sqrt(n)), -sum(free) / sqrt(n));
}

// An effect in units of its prior standard deviation, centred as far as the data warrant.
vector standardised_lp(vector z, vector prior_sd, vector estimate, vector precision) {
  vector[rows(z)] information = precision .* square(prior_sd);
  target += sum(log(conditional_sd(1, information)));
  return from_standard(z, rep_vector(0, rows(z)), 1, estimate ./ prior_sd, information);
}

// Normal or Laplace, both with a standard deviation of 1.
real effect_lpdf(vector x, int laplace) {
  if (laplace) {
    return double_exponential_lpdf(x | 0, inv_sqrt(2));
  }
  return std_normal_lpdf(x);
}

// Effects with the given prior standard deviations. Adds their prior to the target.
vector effects_lp(vector z, vector prior_sd, vector estimate, vector precision, int laplace) {
  vector[rows(z)] x = standardised_lp(z, prior_sd, estimate, precision);
  target += effect_lpdf(x | laplace);
  return prior_sd .* x;
}

// The same for effects that sum to zero, so that the background is identified.
vector balanced_effects_lp(vector z, real prior_sd, vector estimate, vector precision,
                           int laplace) {
  vector[rows(z) + 1] x = sum_to_zero(standardised_lp(z, rep_vector(prior_sd, rows(z)), estimate,
                                                      precision));
  target += effect_lpdf(x | laplace);
  return prior_sd * x;
}

// The negative binomial, up to a constant, written out so that a count may be fractional.
real fractional_neg_binomial_lpdf(vector y, vector log_mean, vector log_size) {
  vector[rows(y)] phi = exp(log_size);
  vector[rows(y)] log_odds = log_mean - log_size;
  return sum(lgamma(y + phi) - lgamma(phi)) + dot_product(y, log_odds)
         - dot_product(y + phi, log1p_exp(log_odds));
}

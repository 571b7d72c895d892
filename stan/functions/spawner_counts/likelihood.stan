// A run's curve is described by a row of theta.
//   Skewed:   the mean day, the log of a width in days, and a lean. Two half bells meet at the
//             peak, with the widths (1 - tanh(lean)) and (1 + tanh(lean)) times that width.
//   Gaussian: the first two of those.
//   Beta:     the logit of the mode of Beta(1 / (1 - mode), 2), stretched over the season.

// The log of the curve on the given days, as a share of its peak.
vector gaussian_log_height(vector day, vector timing, vector spread) {
  return -0.5 * square((day - timing) ./ spread);
}

vector skewed_log_height(vector day, array[] int curve, vector centre, vector width, vector skew) {
  vector[rows(day)] from_peak = day - (centre - sqrt(8 / pi()) * skew .* width)[curve];
  vector[rows(skew)] rate = inv(sqrt2() * width .* (1 - square(skew)));
  vector[rows(day)] distance = fmax(from_peak, -from_peak);  // older Stan has no abs of a vector
  return -square(rate[curve] .* from_peak - (rate .* skew)[curve] .* distance);
}

vector beta_log_height(vector x, vector mode) {
  return mode ./ (1 - mode) .* log(x ./ mode) + log((1 - x) ./ (1 - mode));
}

vector log_height(vector day, array[] int curve, matrix theta, vector season) {
  if (cols(theta) == 3) {
    return skewed_log_height(day, curve, col(theta, 1), exp(col(theta, 2)), tanh(col(theta, 3)));
  }
  if (cols(theta) == 2) {
    return gaussian_log_height(day, col(theta, 1)[curve], exp(col(theta, 2))[curve]);
  }
  return beta_log_height((day - season[1]) / (season[2] - season[1]),
                         inv_logit(col(theta, 1))[curve]);
}

// The log of the area under a curve whose peak is 1, in days.
vector log_width(matrix theta, vector season) {
  if (cols(theta) > 1) {
    return 0.5 * log(2 * pi()) + col(theta, 2);
  } else {
    vector[rows(theta)] odds = exp(col(theta, 1));
    return log(season[2] - season[1]) - log(odds + 2) + odds .* log1p(inv(odds));
  }
}

// Normal or Laplace, with a mean of zero and the given standard deviations.
real effect_lpdf(vector x, vector sigma, int laplace) {
  if (laplace) {
    return double_exponential_lpdf(x | 0, sigma / sqrt2());
  }
  return normal_lpdf(x | 0, sigma);
}

// The same for effects that sum to zero, of which one fewer is free.
real balanced_effect_lpdf(vector x, real sigma, int laplace) {
  return effect_lpdf(x | rep_vector(sigma, rows(x)), laplace) + log(sigma);
}

// The variance of a count's square root: Poisson's, an error in proportion to the count, and the
// curve's misfit. That last is as large in the tails as at the peak, so stragglers cannot bend the
// curve. It never falls below error^4: counts that miss a bell widely say little by their tails.
// It levels off at 0.3, or the whole run could pass for stragglers.
vector root_variance(vector mu, array[] int curve, vector error, real misfit_share,
                     vector largest) {
  vector[rows(error)] relative = square(error);
  vector[rows(error)] misfit = 0.3 * tanh(relative .* (misfit_share + relative) / 0.3) .* largest;
  return (0.25 * (1 + misfit))[curve] + (0.25 * (1 - misfit_share) * relative)[curve] .* mu;
}

// The negative binomial, up to a constant, written out so that a count may be fractional.
real fractional_neg_binomial_lpdf(vector y, vector log_mean, vector log_size) {
  vector[rows(y)] phi = exp(log_size);
  vector[rows(y)] log_odds = log_mean - log_size;
  return sum(lgamma(y + phi) - lgamma(phi)) + dot_product(y, log_odds)
         - dot_product(y + phi, log1p_exp(log_odds));
}

int count_below(vector x, real limit) {
  int found = 0;
  for (value in x) {
    found += value < limit;
  }
  return found;
}

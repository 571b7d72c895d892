// How the sampler moves. Nothing here changes the model: see ../geometry.stan.

// Each site's logit p, as z standard deviations from where its catches and Beta(a, b) put it.
vector centred_capture(vector z, real a, real b, vector rough, vector precision) {
  return from_standard(z, rep_vector(log(a / b), rows(z)), 1 / a + 1 / b, rough, precision);
}

real log_jacobian_of_capture(real a, real b, vector precision) {
  return -0.5 * sum(log(precision + a * b / (a + b)));
}

// Given the rest, density at a site with an index is nearly Gamma(near_shape, rate).
vector near_shape(vector shape, vector index, real index_worth) {
  return shape + 1 + index_worth * (index - 1);
}

vector centred_log_density(vector z, vector shape, vector rate) {
  return log(shape ./ rate) + z .* inv_sqrt(shape);
}

real log_jacobian_of_density(vector shape) {
  return -0.5 * sum(log(shape));
}

// The rate of that gamma, for the sites given.
vector near_rate(vector rate_without_passes, vector logit_p, real r, int falling, vector area,
                 vector passes) {
  vector[rows(area)] first = log1m_inv_logit(logit_p);
  return rate_without_passes
         + area .* share_caught(first, escape_later(logit_p, first, r, falling), passes);
}

// log(a + b) runs from 0 to 10.
real log_concentration_from(real logit_pooling) {
  return 10 * inv_logit(logit_pooling);
}

real log_jacobian_of_concentration(real logit_pooling) {
  return log(10) + log_inv_logit(logit_pooling) + log1m_inv_logit(logit_pooling);
}

// The variance of logit p between sites, where p is near a half.
real capture_variance(real logit_pooling) {
  return 4 * exp(-log_concentration_from(logit_pooling));
}

// Roughly the posterior sd of a mean over the sites. With very few, it depends so much on the
// variance between them that one fixed scale would leave the sampler a funnel.
real spread_of_mean(real usual, real between_sites, real own_variance, int sites) {
  return sites > 3 ? usual : inv_sqrt(1 + inv(between_sites / sites + own_variance));
}

// With very few sites, mean p can also move while theirs stay, and takes mean density x p with it.
real shift_of_first_catch(real logit_mean, real centre, real logit_pooling, real own_variance,
                          int sites) {
  if (sites > 3) {
    return 0;
  }
  return (log_inv_logit(logit_mean) - log_inv_logit(centre))
         / (1 + own_variance * sites / capture_variance(logit_pooling));
}

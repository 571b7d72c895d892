// Stan's neg_binomial_2_log, less a constant. Its costly gamma functions depend only on the count,
// so they are found once for each count above zero that occurs, `value`, and not once for each row.
real tallied_negative_binomial_lpdf(vector y, vector eta, real dispersion, vector value,
                                    vector frequency) {
  vector[rows(y)] log_odds = eta - log(dispersion);
  vector[rows(y)] log_rest = log1p_exp(log_odds);
  return dot_product(y, log_odds - log_rest) - dispersion * sum(log_rest)
         - dot_product(frequency, lbeta(value, dispersion));
}

// The five families of the response. `eta` is on the scale of the link, and `scatter` is sigma, or
// the negative binomial's coefficient of variation beyond chance.
real response_lpdf(vector y, int is_gaussian, int is_lognormal, int is_poisson,
                   int is_negative_binomial, vector eta, real scatter, array[] int count,
                   array[] int trials, vector value, vector frequency) {
  if (is_gaussian) {
    return normal_lpdf(y | eta, scatter);
  } else if (is_lognormal) {
    return lognormal_lpdf(y | eta, scatter);
  } else if (is_poisson) {
    return poisson_log_lpmf(count | eta);
  } else if (is_negative_binomial) {
    return tallied_negative_binomial_lpdf(y | eta, inv_square(scatter), value, frequency);
  }
  return binomial_logit_lpmf(count | trials, eta);
}

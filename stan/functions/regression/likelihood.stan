// Both densities have a costly part that does not depend on the mean. It is found once for each
// `value` in a tally of the responses above zero, and not once for each row.

// Stan's neg_binomial_2_log(eta[cell] + log(effort), dispersion), less a constant.
real tallied_negative_binomial_lpdf(vector y, vector eta, real dispersion, array[] int cell,
                                    vector cell_total, vector effort, vector value,
                                    vector frequency) {
  vector[rows(eta)] log_odds = eta - log(dispersion);
  vector[rows(y)] log_rest = log1p(exp(log_odds)[cell] .* effort);
  return dot_product(cell_total, log_odds) - dot_product(y, log_rest) - dispersion * sum(log_rest)
         - dot_product(frequency, lbeta(value, dispersion));
}

// A Poisson number of shoals, each of gamma weight: mean exp(eta), variance phi mean^power. The
// series over the number of shoals is that of Dunn and Smyth (2005), less a constant.
real tallied_tweedie_lpdf(vector y, vector eta, real phi, real power, vector value,
                          vector frequency, vector shoals, vector log_step) {
  real shape = (2 - power) / (power - 1);
  vector[rows(shoals)] of_shoals = log_step - lgamma(shoals + 1) - lgamma(shape * shoals);
  vector[rows(value)] z = shape * (log(value) - log(phi * (power - 1))) - log(phi * (2 - power));
  vector[rows(value)] log_series;
  for (v in 1:rows(value)) {
    log_series[v] = log_sum_exp(z[v] * shoals + of_shoals);
  }
  return dot_product(frequency, log_series)
         - dot_product(y, exp((1 - power) * eta)) / (phi * (power - 1))
         - sum(exp((2 - power) * eta)) / (phi * (2 - power));
}

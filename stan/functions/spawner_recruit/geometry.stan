// The sampler's coordinates in the age-structured model. Nothing here changes the posterior.
//
// The model runs forward, from broods to runs to spawners. The sampler moves in what was observed
// instead: each year's spawners, catch and age composition, from which the broods are added up.
// The two map one to one, and on the log scale the Jacobian between them is 1.

// Spawners move in units of the count's error, which removes that funnel.
vector spawner_step(vector escapement_sd, vector is_counted) {
  return inv_sqrt(is_counted ./ square(escapement_sd) + 12);
}

// How far each year's log catch lies from its centre; 0 where the fishery was closed.
vector catch_shift(vector z, array[] int fished, vector step) {
  vector[rows(step)] shift = rep_vector(0, rows(step));
  if (size(fished) > 0) {
    shift[fished] = step[fished] .* z;
  }
  return shift;
}

// With neither escapement nor catch, the coordinates are the run and the log odds of harvest.
vector spawners_at(vector position, vector shift, array[] int blank) {
  vector[rows(shift)] log_spawners = position;
  if (size(blank) > 0) {
    log_spawners[blank] = position[blank] - log1p_exp(shift[blank]);
  }
  return log_spawners;
}

// If G ~ gamma(k, 1), then log(G / k) has a long left tail and a wall on the right, and for a rare
// age no one step size suits both. This log(G / k) makes z nearly standard normal whatever k is.
// The log Jacobian follows it, as one more entry.
vector near_gamma(vector z, vector k) {
  vector[rows(z)] s = asinh(0.5 * z ./ sqrt(k));
  return append_row(s + 0.5 - 0.5 * exp(-2 * s), -sum(s) - 0.5 * sum(log(k)));
}

// A year's composition is weights over their total. A cell of a brood in the data has a weight
// near gamma(k), where k is its aged fish plus its prior count. The log Jacobian follows.
vector tracked_log_weights(vector z, vector k) {
  return near_gamma(z, k) + append_row(log(k), 0);
}

// The same for cells of broods from before the data, given their ages' mean shares.
vector early_log_weights(vector z, vector aged, vector aged_that_year, vector share,
                         real maturity_precision, real early_sd) {
  vector[rows(z)] precision = aged + 5 * share + 0.5;
  return append_row(from_standard(z, log(share .* (aged_that_year + maturity_precision)),
                                  square(early_sd), log(aged + maturity_precision * share),
                                  precision),
                    sum(log(conditional_sd(square(early_sd), precision))));
}

// Log fish still at sea, around their share of a recent run. The log Jacobian follows.
vector log_fish_at_sea(vector z, vector share, real maturity_precision, real log_recent_run) {
  return near_gamma(z, inv(inv(maturity_precision * share) + 0.15))
         + append_row(log_recent_run + log(share), 0);
}

// A year's total weight is no part of the model, so any proper density will do for it.
real spare_total_lpdf(vector log_total, vector aged_that_year, real maturity_precision) {
  return normal_lpdf(log_total | log(aged_that_year + maturity_precision),
                                 inv_sqrt(aged_that_year + 10));
}

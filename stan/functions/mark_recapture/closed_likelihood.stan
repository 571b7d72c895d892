// The prior of the chances of capture in a closed population, and how they are sampled.
#include functions/geometry.stan

// Each stratum has a level (the mean of its logits) and a pattern over the occasions.
// The patterns are a shared one, normal(0, 1.5), plus the stratum's own, normal(0, 0.75).
real pattern_prior(matrix pattern) {
  int S = rows(pattern);
  row_vector[cols(pattern)] shared = rep_row_vector(1.0 / S, S) * pattern;
  return -0.5 * dot_self(shared) / (square(1.5) + square(0.75) / S)
         - 0.5 * sum(square(pattern - rep_matrix(shared, S))) / square(0.75);
}

// The typical chance of capture is beta(0.5, 1). That has no scale, so it counts as half a
// recapture whether the population holds a hundred fish or ten million.
real level_prior(vector level, real typical, vector stratum_sd) {
  real density = 0.5 * log_inv_logit(typical) + log1m_inv_logit(typical);
  if (rows(level) > 1) {
    density += normal_lpdf(level | typical, stratum_sd[1])
               + lognormal_lpdf(stratum_sd[1] | log(0.5), 0.7);
  }
  return density;
}

// The rest is the sampler's geometry. The catches fix a stratum's pattern closely and only the
// recaptures fix its level, so the two are sampled apart, each around a rough estimate.

// How far each logit lies from that of the stratum's largest sample, its anchor.
matrix from_anchor(matrix z, array[] int anchor, matrix rough_logit, matrix rough_sd) {
  matrix[rows(rough_logit), cols(rough_logit)] gap = 0 * rough_logit;
  for (s in 1 : rows(z)) {
    for (j in 1 : cols(z)) {
      int t = j + (j >= anchor[s]);
      gap[s, t] = rough_logit[s, t] - rough_logit[s, anchor[s]] + rough_sd[s, t] * z[s, j];
    }
  }
  return gap;
}

// The precision with which each stratum's rough level speaks of the typical one.
vector weights_for_typical(vector precision, vector stratum_sd) {
  return precision ./ (1 + precision * dot_self(stratum_sd));
}

real typical_from_standard(real z, vector rough_level, vector precision, vector stratum_sd) {
  vector[rows(precision)] weight = weights_for_typical(precision, stratum_sd);
  return dot_product(weight, rough_level) / sum(weight) + z / sqrt(sum(weight));
}

// The log Jacobian of the steps above, less its constants.
real log_stretch(vector precision, vector stratum_sd) {
  if (rows(precision) == 1) {
    return 0;
  }
  return sum(log(conditional_sd(square(stratum_sd[1]), precision)))
         - 0.5 * log(sum(weights_for_typical(precision, stratum_sd)));
}

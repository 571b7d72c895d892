  // logit(p) = level + pattern, from the standardised parameters. The program declares `lowering`:
  // how far its levels lie below the rough ones, which take every fish to be alike.
  matrix[S, K] pattern = from_anchor(pattern_z, anchor, rough_logit, rough_sd);
  vector[S] level = pattern * rep_vector(1.0 / K, K);
  real typical_logit_capture;
  matrix[S, K] logit_capture;

  pattern -= rep_matrix(level, K);
  for (s in 1 : S) {
    level[s] += rough_logit[s, anchor[s]] - lowering;
  }
  typical_logit_capture = typical_from_standard(typical_z, level, anchor_precision, stratum_sd);
  if (S > 1) {
    level = from_standard(level_z, rep_vector(typical_logit_capture, S), square(stratum_sd[1]),
                          level, anchor_precision);
  } else {
    level[1] = typical_logit_capture;
  }
  logit_capture = rep_matrix(level, K) + pattern;

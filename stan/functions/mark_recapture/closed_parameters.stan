  real typical_z;
  vector<lower=0>[S > 1] stratum_sd;
  vector[(S > 1) * S] level_z;
  matrix[S, capture_varies * (K - 1)] pattern_z;

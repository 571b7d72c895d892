  // Counts say nothing of detection, so it keeps its prior and only turns a catch rate into a
  // density. The binary model has it in the likelihood, and its rate is already the density.
  real detection = imperfect && likelihood != 1 ? beta_rng(detection_a, detection_b) : capture;
  real log_thinning = likelihood == 1 ? 0.0 : log(detection);
  real mean_log_density = mean_log_rate - log_thinning;
  vector[cells] log_density = log_rate - log_thinning;

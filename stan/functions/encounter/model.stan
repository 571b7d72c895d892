  // The part of the model that every structure shares.
  if (prior_inherited) {
    target += normal_inverse_gamma_lpdf(mean_log_rate | between_variance, prior_mu0, prior_n0,
                                        prior_alpha, prior_beta);
  } else {
    target += vague_lpdf(mean_log_rate | between_variance, prior_mu0);
  }
  p ~ beta(detection_a, detection_b);
  schooling ~ exponential(1);
  {
    vector[cells] rate = exp(log_rate);
    vector[R] m_event = f .* rate[cell];
    vector[R_fish] m_fish = f_fish .* rate[cell_fish];
    if (likelihood == 1) {
      target += capture_likelihood(n, m_event, y, m_fish, capture);
    } else if (likelihood == 2) {
      target += poisson_likelihood(n, m_event, y, m_fish);
    } else {
      target += schooling_likelihood(n, m_event, y, m_fish, times, catch_size, dispersion[1]);
    }
  }

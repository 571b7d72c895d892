// Recruits on spawners by brood year, both taken as exact.
//
//   log recruits = log productivity + the curve + covariates + w,   w ~ AR(1)
functions {
#include functions/spawner_recruit/likelihood.stan
}
data {
#include functions/spawner_recruit/data.stan
  int<lower=2> B;                            // broods
  vector[B] log_spawners;
  vector[B] log_recruits;
  array[B - 1] int<lower=1> apart;           // steps from each brood to the next in the data
  vector[B * K] covariates;                  // standardised, by brood within covariate
}
transformed data {
  int longest = max(apart);
}
parameters {
  real<lower=0> half_saturation;
  vector[K] covariate_effect;
  vector[n_gaps] unknown_covariate;
  vector<lower=-0.999, upper=0.999>[has_phi] phi;
  real<lower=0.0001> process_variance;
  real z_productivity;
}
transformed parameters {
  real productivity;
  vector[B] carried;                         // the share of the previous brood's w that remains
  vector[B] surprise;                        // the rest of w, and its sd
  vector[B] surprise_sd;
  real log_jacobian;
  {
    vector[B] residual = log_recruits - log_curve(log_spawners, half_saturation, ricker);
    if (K > 0) {
      residual -= covariate_term(covariates, gaps, unknown_covariate, covariate_effect);
    }
    real alpha_step = productivity_step(B, process_variance, sum(phi), 0);
    real log_alpha = mean(residual) + alpha_step * z_productivity;
    productivity = exp(log_alpha);
    log_jacobian = log_alpha + log(alpha_step);

    vector[B] w = residual - log_alpha;
    vector[longest] powers;
    powers[1] = sum(phi);
    for (k in 2:longest) {
      powers[k] = powers[k - 1] * sum(phi);
    }
    carried = append_row(0, powers[apart]);
    surprise = w - carried .* append_row(0, head(w, B - 1));
    surprise_sd = sqrt(process_variance * (1 - square(carried)) / (1 - square(sum(phi))));
  }
}
model {
  target += log_jacobian;

  target += curve_prior_lpdf(productivity | half_saturation, flat_prior, productivity_sd,
                                            half_saturation_sd, inverse_sd);
  covariate_effect ~ normal(0, covariate_sd);
  unknown_covariate ~ std_normal();
  process_variance ~ normal(0, process_variance_sd);

  target += normal_lpdf(surprise | 0, surprise_sd);
}
generated quantities {
  vector[B] innovation = surprise ./ surprise_sd;
  // Each brood given all the others, later ones too, which is what leaving one out needs.
  vector[B] log_lik;
  {
    vector[B] next = append_row(tail(carried ./ surprise_sd, B - 1), 0);
    vector[B] precision = inv_square(surprise_sd) + square(next);
    vector[B] pull = innovation ./ surprise_sd - next .* append_row(tail(innovation, B - 1), 0);
    log_lik = 0.5 * (log(precision / (2 * pi())) - square(pull) ./ precision);
  }
}

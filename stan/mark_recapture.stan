// Jolly-Seber model of an open population. The multinomial likelihood of the recapture table
// factors into the four counts below, so its cost does not depend on the number of fish.
functions {
#include functions/geometry.stan
}
data {
  int<lower=3> K;                             // occasions
  array[K] int<lower=0> unmarked;             // caught without a mark
  vector<lower=0>[K] marked;                  // caught with a mark
  vector<lower=0>[K] missed;                  // marked earlier, missed here, seen later
  vector<lower=0>[K - 1] survived;            // marked, and seen again after this interval
  vector<lower=0>[K] never_seen_again;        // of those released here
  vector<lower=0>[K - 1] interval;            // in units of the mean interval
  int<lower=0, upper=1> survival_varies;
  int<lower=0, upper=1> capture_varies;
  int<lower=0, upper=1> counts_unmarked;      // 0 if only tags were recorded
  real<lower=0> typical_catch;                // sets the scale of the priors

  // Rough estimates and their precisions. They guide the sampler and are no part of the model.
  vector[K - 1] rough_survival;
  vector<lower=0>[K - 1] survival_precision;
  vector[K - 1] rough_recruitment;
  vector<lower=0>[K - 1] recruitment_precision;
  vector[K] rough_capture;                    // logit(p) is near rough - slope * log(U)
  vector[K] capture_slope;
  vector<lower=0>[K] capture_precision;
}
parameters {
  real mean_logit_survival;
  vector<lower=0>[survival_varies] survival_sd;
  vector[survival_varies * (K - 1)] survival_z;
  real mean_logit_capture;
  vector<lower=0>[capture_varies] capture_sd;
  vector[capture_varies * K] capture_z;
  // Numbers of fish are on the log scale of the catch that they would give at the typical p.
  real first_size;
  real mean_recruitment;
  real<lower=0> recruitment_sd;
  vector[K - 1] recruitment_z;
}
transformed parameters {
  vector[K - 1] logit_survival = rep_vector(mean_logit_survival, K - 1);
  vector[K] logit_capture = rep_vector(mean_logit_capture, K);
  vector[K - 1] recruitment = from_standard(recruitment_z, rep_vector(mean_recruitment, K - 1),
                                            square(recruitment_sd), rough_recruitment,
                                            recruitment_precision);
  vector[K - 1] expected_recruits = interval
                                    .* exp(recruitment - log_inv_logit(mean_logit_capture));
  vector[K - 1] survival;
  vector[K] capture_probability;
  vector[K] expected_unmarked;                // U

  if (survival_varies) {
    logit_survival = from_standard(survival_z, logit_survival, square(survival_sd[1]),
                                   rough_survival, survival_precision);
  }
  survival = exp(interval .* log_inv_logit(logit_survival));

  expected_unmarked[1] = exp(first_size - log_inv_logit(mean_logit_capture));
  {
    // from_standard, taken apart because each rough p needs its own U.
    vector[K] follows_size = rep_vector(0, K);
    if (capture_varies) {
      logit_capture = from_standard(capture_z, logit_capture, square(capture_sd[1]),
                                    rough_capture, capture_precision);
      follows_size = capture_slope .* capture_precision
                     .* square(conditional_sd(square(capture_sd[1]), capture_precision));
    }
    for (i in 1 : K) {
      logit_capture[i] -= follows_size[i] * log(expected_unmarked[i]);
      if (i < K) {
        expected_unmarked[i + 1] = expected_unmarked[i] * inv_logit(-logit_capture[i]) * survival[i]
                                   + expected_recruits[i];
      }
    }
  }
  capture_probability = inv_logit(logit_capture);
}
model {
  vector[K] chi;                              // the chance of never being seen after an occasion
  vector[K - 1] dies = 1 - survival;
  vector[K - 1] lives_unseen = survival .* (1 - capture_probability[2 : K]);
  chi[K] = 1;
  for (back in 1 : (K - 1)) {
    chi[K - back] = dies[K - back] + lives_unseen[K - back] * chi[K - back + 1];
  }

  mean_logit_survival ~ logistic(0, 1);
  mean_logit_capture ~ normal(-2, 2);
  first_size ~ normal(log(typical_catch), 1.5);
  mean_recruitment ~ normal(log(typical_catch) - 1, 1.5);
  survival_sd ~ std_normal();
  capture_sd ~ std_normal();
  recruitment_sd ~ std_normal();

  target += normal_lpdf(recruitment | mean_recruitment, recruitment_sd)
            + sum(log(conditional_sd(square(recruitment_sd), recruitment_precision)));
  if (survival_varies) {
    target += normal_lpdf(logit_survival | mean_logit_survival, survival_sd[1])
              + sum(log(conditional_sd(square(survival_sd[1]), survival_precision)));
  }
  if (capture_varies) {
    target += normal_lpdf(logit_capture | mean_logit_capture, capture_sd[1])
              + sum(log(conditional_sd(square(capture_sd[1]), capture_precision)));
  }

  target += dot_product(survived, log(survival)) + dot_product(never_seen_again, log(chi))
            + dot_product(marked, log_inv_logit(logit_capture))
            + dot_product(missed, log1m_inv_logit(logit_capture));
  if (counts_unmarked) {
    unmarked ~ poisson(expected_unmarked .* capture_probability);
  }
}

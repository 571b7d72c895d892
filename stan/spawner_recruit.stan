// An age-structured state-space model of spawners and recruits, with next year's run.
//
// The model runs forward: recruits of a brood, split by age, add up to each year's run, which
// harvest splits into catch and spawners. The sampler moves in what was observed instead: each
// year's spawners, catch and age composition, from which the broods are added up. The two sets of
// coordinates map one to one, and on the log scale the Jacobian between them is 1.
functions {
#include functions/centring.stan
#include functions/spawner_recruit.stan
}
data {
  int<lower=1> Y;                            // years
  int<lower=2> A;                            // ages, which are consecutive
  int<lower=1, upper=Y - A> youngest;
  int<lower=0, upper=1> ricker;              // else Beverton-Holt
  int<lower=0, upper=1> has_phi;
  int<lower=0, upper=1> has_theta;

  // Years with an escapement, a fishery, a known catch, neither number, and aged fish.
  int<lower=1> n_counted;
  int<lower=0> n_fished;
  int<lower=0> n_landed;
  int<lower=0> n_blank;
  int<lower=1> n_sampled;
  array[n_counted] int counted;
  array[n_fished] int fished;
  array[n_landed] int landed;
  array[n_blank] int blank;
  array[n_sampled] int sampled;              // rows of `aged`

  vector[Y] log_escapement;                  // a rough value where there is no observation
  vector[Y] log_landings;                    // likewise
  vector<lower=0>[Y] known_variance;         // of log escapement, from its CV; 0 if it has none
  vector<lower=0>[Y] catch_log_sd;
  matrix<lower=0>[Y - youngest, A] aged;     // row i is year youngest + i

  int<lower=0> K;                            // covariates
  vector[(Y - youngest + 1) * K] covariates; // standardised, by brood within covariate
  int<lower=0> n_gaps;
  array[n_gaps] int gaps;                    // entries of `covariates` that are unknown

  real<lower=0> productivity_sd;
  real<lower=0> half_saturation_sd;
  real<lower=0> covariate_sd;
  real<lower=0> process_variance_sd;
  real<lower=0> observation_variance_sd;
  vector<lower=0>[A] maturity_prior;
  real<lower=0> maturity_precision_sd;
  real<lower=0> typical_run;

  real log_recent_run;                       // steers the sampler only
}
transformed data {
  int B = Y - youngest;                      // broods with returns, and years with such returns
  int n_early = (A * (A - 1)) %/% 2;
  int n_tracked = B * A - n_early;

  // A cell is the fish of one age in one year's run, numbered down the columns of `aged`.
  // Early cells come from broods before the data, and tracked cells from the others.
  array[B * A] int row_of;
  array[B * A] int age_of;
  array[n_early] int early;
  array[n_tracked] int tracked;
  array[B * A] int by_brood;                 // entries of (cells, fish at sea, 0), by brood and age
  vector[A] broods_seen;
  {
    int e = 0;
    for (a in 1:A) {
      broods_seen[a] = B - a + 1;
      for (i in 1:B) {
        int cell = (a - 1) * B + i;
        row_of[cell] = i;
        age_of[cell] = a;
        if (i < a) {
          e += 1;
          early[e] = cell;
        } else {
          tracked[cell - e] = cell;
        }
        if (i + a - 1 <= B) {
          by_brood[cell] = cell + a - 1;
        } else {
          by_brood[cell] = B * A + (i + a - 1 == B + 1 ? a - 1 : A);
        }
      }
    }
  }
  matrix[A - 1, A] older;                    // row a picks the ages above a
  for (a in 1:(A - 1)) {
    for (b in 1:A) {
      older[a, b] = b > a;
    }
  }

  vector[A] ones = rep_vector(1, A);
  vector[B * A] n = to_vector(aged);
  vector[B] n_by_year = aged * ones;
  vector[n_sampled] log_orderings = lgamma(n_by_year[sampled] + 1) - lgamma(aged[sampled] + 1) * ones;
  vector[Y] lacks_cv;
  vector[Y] is_counted = rep_vector(0, Y);
  vector[Y] is_fished = rep_vector(0, Y);
  vector[Y] catch_scale = rep_vector(1, Y);
  for (y in 1:Y) {
    lacks_cv[y] = known_variance[y] == 0;
  }
  is_counted[counted] = rep_vector(1, n_counted);
  is_fished[fished] = rep_vector(1, n_fished);
  catch_scale[landed] = catch_log_sd[landed];
}
parameters {
  real<lower=0> half_saturation;
  vector[K] covariate_effect;
  vector[n_gaps] unknown_covariate;
  vector<lower=-0.999, upper=0.999>[has_phi] phi;
  vector<lower=-0.999, upper=0.999>[has_theta] theta;
  // The floors here and on early_sd cut off funnels at values that no real stock has.
  real<lower=0.01> process_variance;
  real<lower=0.0025> observation_variance;
  simplex[A] maturity;
  real<lower=0> maturity_precision;
  real early_mean;
  real<lower=0.2> early_sd;

  real z_productivity;
  vector[Y] z_spawners;
  vector[n_fished] z_catch;
  vector[n_tracked] z_tracked;
  vector[n_early] z_early;
  vector[A - 1] z_at_sea;
}
transformed parameters {
  real productivity;
  vector[Y] escapement_sd = sqrt(known_variance + observation_variance * lacks_cv);
  vector[Y] log_spawners;
  vector[Y] log_catch = log_landings;
  vector[Y] run;
  vector[Y] harvest_rate;
  vector[B * A] log_composition;             // each cell's share of its year's run
  vector[B] log_total_weight;
  vector[A - 1] log_at_sea;                  // yet to return, of the broods seen at 1, 2, ... ages
  vector[B] recruits;
  vector[B + 1] expected;                    // log recruits given the earlier broods, and its sd
  vector[B + 1] expected_sd;
  real log_jacobian;
  {
    // Spawners are measured in units of the count's error, which removes that funnel.
    vector[Y] scale = inv_sqrt(is_counted ./ square(escapement_sd) + 12);
    log_spawners = log_escapement + scale .* z_spawners;
    log_jacobian = sum(log(scale));
    if (n_fished > 0) {
      log_catch[fished] = log_landings[fished] + catch_scale[fished] .* z_catch;
    }
    if (n_blank > 0) {
      // With neither number, the coordinates are the run and the log odds of harvest.
      vector[n_blank] log_odds = log_catch[blank] - log_landings[blank];
      log_spawners[blank] = log_spawners[blank] - log1p_exp(log_odds);
      log_catch[blank] = log_spawners[blank] + log_odds;
    }
    vector[Y] caught = is_fished .* exp(log_catch);
    run = exp(log_spawners) + caught;
    harvest_rate = caught ./ run;
  }
  {
    // A year's composition is weights over their total, each near gamma(prior count + aged fish).
    vector[n_tracked] k = n[tracked] + (maturity_precision * maturity)[age_of[tracked]];
    vector[n_tracked] s = skew(z_tracked, k);
    vector[n_tracked] log_k = log(k);
    vector[A - 1] share_at_sea = older * maturity;
    vector[A - 1] k_at_sea = inv(inv(maturity_precision * share_at_sea) + 0.15);
    vector[A - 1] s_at_sea = skew(z_at_sea, k_at_sea);
    vector[B * A] log_weight;
    log_weight[tracked] = log_k + unskew(s);
    vector[n_early] m = maturity[age_of[early]];
    vector[n_early] precision = n[early] + 5 * m + 0.5;
    log_weight[early] = from_standard(
      z_early, log(m .* (n_by_year[row_of[early]] + maturity_precision)), square(early_sd),
      log(n[early] + maturity_precision * m), precision);
    log_at_sea = log_recent_run + log(share_at_sea) + unskew(s_at_sea);
    log_jacobian += sum(log(conditional_sd(square(early_sd), precision)))
                    - sum(s) - 0.5 * sum(log_k) - sum(s_at_sea) - 0.5 * sum(log(k_at_sea));

    vector[B * A] weight = exp(log_weight);
    vector[B] total = to_matrix(weight, B, A) * ones;
    log_total_weight = log(total);
    log_composition = log_weight - log_total_weight[row_of];
    vector[B * A + A] fish = append_row(weight .* (tail(run, B) ./ total)[row_of],
                                        append_row(exp(log_at_sea), 0));
    recruits = to_matrix(fish[by_brood], B, A) * ones;
  }
  {
    vector[B + 1] log_S = head(log_spawners, B + 1);
    vector[B + 1] curve = log_S - crowding(exp(log_S) / half_saturation, ricker);
    if (K > 0) {
      vector[(B + 1) * K] x = covariates;
      if (n_gaps > 0) {
        x[gaps] = unknown_covariate;
      }
      curve += to_matrix(x, B + 1, K) * covariate_effect;
    }
    // Log productivity is measured from the mean residual, in units of that mean's error.
    vector[B] residual = log(recruits) - head(curve, B);
    real scale = inv_sqrt(1 + B * square(1 - sum(phi))
                              / (process_variance * (square(1 + sum(theta)) + 0.1)));
    real log_alpha = mean(residual) + scale * z_productivity;
    matrix[B + 1, 2] w = one_step_ahead(residual - log_alpha, sum(phi), sum(theta));
    expected = log_alpha + curve + col(w, 1);
    expected_sd = sqrt(process_variance * col(w, 2));
    productivity = exp(log_alpha);
    log_jacobian += log_alpha + log(scale);
  }
}
model {
  vector[B] log_recruits = log(recruits);
  vector[Y] log_run = log(run);
  vector[B * A] log_returns = log_composition + tail(log_run, B)[row_of];
  vector[A] shape = maturity_precision * maturity;
  vector[A - 1] shape_at_sea = older * shape;

  target += log_jacobian;
  // The total weight is no part of the model, so any proper density will do for it.
  target += normal_lpdf(log_total_weight | log(n_by_year + maturity_precision),
                                           inv_sqrt(n_by_year + 10));

  target += normal_lpdf(productivity | 0, productivity_sd);
  half_saturation ~ normal(0, half_saturation_sd);
  covariate_effect ~ normal(0, covariate_sd);
  unknown_covariate ~ std_normal();
  process_variance ~ normal(0, process_variance_sd);
  observation_variance ~ normal(0, observation_variance_sd);
  maturity ~ dirichlet(maturity_prior);
  maturity_precision ~ normal(0, maturity_precision_sd);
  early_mean ~ normal(log(typical_run), 2);
  early_sd ~ normal(0, 1.5);

  // Runs and returns of the broods before the data.
  target += normal_lpdf(head(log_run, youngest) | log(typical_run), 2);
  target += normal_lpdf(log_returns[early] | early_mean + log(maturity)[age_of[early]], early_sd);

  target += normal_lpdf(log_recruits | head(expected, B), head(expected_sd, B));

  // Each brood's age shares ~ Dirichlet(shape), with the ages still at sea taken as one.
  target += B * lgamma(maturity_precision) - maturity_precision * sum(log_recruits)
            + dot_product(shape[age_of[tracked]], log_returns[tracked])
            - dot_product(broods_seen, lgamma(shape))
            + dot_product(shape_at_sea, log_at_sea) - sum(lgamma(shape_at_sea));

  // h ~ Uniform(0, 1) has the density h (1 - h) on its log odds.
  target += dot_product(is_fished, log_catch + log_spawners - 2 * log_run);

  target += normal_lpdf(log_escapement[counted] | log_spawners[counted], escapement_sd[counted]);
  if (n_landed > 0) {
    target += normal_lpdf(log_landings[landed] | log_catch[landed], catch_log_sd[landed]);
  }
  target += dot_product(n, log_composition);  // multinomial
}
generated quantities {
  vector[Y] spawners = exp(log_spawners);
  vector[B] innovation = (log(recruits) - head(expected, B)) ./ head(expected_sd, B);
  vector[B - A + 1] mean_age;                // of each brood that has returned in full
  real forecast;
  // The error that next year's escapement plus catch will have, if it is like the last one's.
  real count_log_sd = hypot((1 - harvest_rate[Y]) * escapement_sd[counted[n_counted]],
                            harvest_rate[Y] * catch_log_sd[Y]);
  vector[n_counted + n_sampled] log_lik;
  {
    vector[A] shape = maturity_precision * maturity;
    vector[A - 1] shape_at_sea = older * shape;
    forecast = lognormal_rng(expected[B + 1], expected_sd[B + 1]) * beta_rng(shape[1], shape_at_sea[1])
               + exp(log_at_sea[A - 1]);
    for (a in 2:(A - 1)) {
      forecast += exp(log_at_sea[a - 1]) * beta_rng(shape[a], shape_at_sea[a]);
    }

    matrix[n_sampled, A] log_q = to_matrix(log_composition, B, A)[sampled];
    vector[n_counted] miss = (log_escapement - log_spawners)[counted] ./ escapement_sd[counted];
    log_lik = append_row(-0.5 * square(miss) - log(sqrt(2 * pi()) * escapement_sd[counted]),
                         log_orderings + (aged[sampled] .* log_q) * ones);

    vector[B * A] returns = exp(log_composition) .* tail(run, B)[row_of];
    vector[B - A + 1] age_sum = rep_vector(0, B - A + 1);
    for (a in 1:A) {
      age_sum += (youngest + a - 1) * segment(returns, (a - 1) * B + a, B - A + 1);
    }
    mean_age = age_sum ./ head(recruits, B - A + 1);
  }
}

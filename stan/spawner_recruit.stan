// An age-structured state-space model of spawners and recruits, with next year's run.
//
// The equations are in the model block. The z parameters are the sampler's coordinates, which
// functions/spawner_recruit/geometry.stan explains and turns into fish.
functions {
#include functions/geometry.stan
#include functions/spawner_recruit/likelihood.stan
#include functions/spawner_recruit/ages.stan
#include functions/spawner_recruit/geometry.stan
}
data {
#include functions/spawner_recruit/data.stan
  int<lower=1> Y;                            // years
  int<lower=1> A;                            // ages, which are consecutive
  int<lower=1, upper=Y - A> youngest;
  int<lower=0, upper=1> has_theta;
  int<lower=0, upper=1> rate_given;          // landings are then catch per spawner

  // Years with an escapement, a fishery, a known catch, neither number, and aged fish.
  int<lower=1> n_counted;
  int<lower=0> n_fished;
  int<lower=0> n_landed;
  int<lower=0> n_blank;
  int<lower=0> n_sampled;
  array[n_counted] int counted;
  array[n_fished] int fished;
  array[n_landed] int landed;
  array[n_blank] int blank;
  array[n_sampled] int sampled;              // rows of `aged`
  // Broods with parents, and those of years whose escapement was zero.
  int<lower=1> n_parented;
  int<lower=0> n_strays;
  array[n_parented] int parented;
  array[n_strays] int strays;

  vector[Y] log_escapement;                  // a rough value where there is no observation
  vector[Y] log_landings;                    // likewise
  vector<lower=0>[Y] known_variance;         // of log escapement, from its CV; 0 if it has none
  vector<lower=0>[Y] catch_log_sd;
  matrix<lower=0>[Y - youngest, A] aged;     // row i is year youngest + i
  vector[(Y - youngest + 1) * K] covariates; // standardised, by brood within covariate

  real<lower=0> observation_variance_sd;
  vector<lower=0>[A] maturity_prior;
  real<lower=0> maturity_precision_sd;
  real<lower=0> typical_run;

  real log_recent_run;                       // steers the sampler only
}
transformed data {
#include functions/spawner_recruit/indices.stan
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
  vector[Y] log_catch;
  vector[Y] run;
  vector[B * A] log_composition;             // each cell's share of its year's run
  vector[B] log_total_weight;
  vector[A - 1] log_at_sea;                  // yet to return, of the broods seen at 1, 2, ... ages
  vector[B] recruits;
  vector[B + 1] expected;                    // log recruits given the earlier broods, and its sd
  vector[B + 1] expected_sd;
  real log_jacobian;
  {
    // run = spawners + catch
    vector[Y] count_step = spawner_step(escapement_sd, is_counted);
    vector[Y] shift = catch_shift(z_catch, fished, catch_step);
    log_spawners = spawners_at(log_escapement + count_step .* z_spawners, shift, blank);
    log_catch = catch_centre + shift + follows_spawners .* log_spawners;
    run = exp(log_spawners) + is_fished .* exp(log_catch);
    log_jacobian = sum(log(count_step));
  }
  {
    // recruits = the brood's share of each run, and its fish still at sea
    vector[B * A] log_weight;
    vector[n_tracked + 1] of_tracked = tracked_log_weights(
      z_tracked, n[tracked] + (maturity_precision * maturity)[age_of[tracked]]);
    log_weight[tracked] = head(of_tracked, n_tracked);
    log_jacobian += of_tracked[n_tracked + 1];
    if (A > 1) {
      vector[n_early + 1] of_early = early_log_weights(
        z_early, n[early], n_by_year[row_of[early]], maturity[age_of[early]], maturity_precision,
        early_sd);
      vector[A] at_sea = log_fish_at_sea(
        z_at_sea, older * maturity, maturity_precision, log_recent_run);
      log_weight[early] = head(of_early, n_early);
      log_at_sea = head(at_sea, A - 1);
      log_jacobian += of_early[n_early + 1] + at_sea[A];
    }
    vector[B * A] weight = exp(log_weight);
    vector[B] total = to_matrix(weight, B, A) * ones;
    log_total_weight = log(total);
    log_composition = log_weight - log_total_weight[row_of];
    recruits = brood_totals(weight .* (tail(run, B) ./ total)[row_of], exp(log_at_sea), by_brood);
  }
  {
    // log recruits = log productivity + the curve + covariates + w, where w is ARMA(1, 1)
    vector[B + 1] curve = log_curve(head(log_spawners, B + 1), half_saturation, ricker);
    if (K > 0) {
      curve += covariate_term(covariates, gaps, unknown_covariate, covariate_effect);
    }
    vector[B] residual = log(recruits) - head(curve, B);
    real alpha_step = productivity_step(n_parented, process_variance, sum(phi), sum(theta));
    real log_alpha = mean(residual[parented]) + alpha_step * z_productivity;
    matrix[B + 1, 2] w;
    if (has_theta || n_strays > 0) {
      w = one_step_ahead(residual - log_alpha, has_parents, sum(phi), sum(theta));
    } else {
      w = one_step_ahead_ar1(residual - log_alpha, sum(phi));
    }
    expected = log_alpha + curve + col(w, 1);
    expected_sd = sqrt(process_variance * col(w, 2));
    productivity = exp(log_alpha);
    log_jacobian += log_alpha + log(alpha_step);
  }
}
model {
  vector[B] log_recruits = log(recruits);
  vector[Y] log_run = log(run);
  target += log_jacobian + spare_total_lpdf(log_total_weight | n_by_year, maturity_precision);

  // Priors
  target += curve_prior_lpdf(productivity | half_saturation, flat_prior, productivity_sd,
                                            half_saturation_sd, inverse_sd);
  covariate_effect ~ normal(0, covariate_sd);
  unknown_covariate ~ std_normal();
  process_variance ~ normal(0, process_variance_sd);
  observation_variance ~ normal(0, observation_variance_sd);
  maturity ~ dirichlet(maturity_prior);
  maturity_precision ~ normal(0, maturity_precision_sd);
  early_mean ~ normal(log(typical_run), 2);
  early_sd ~ normal(0, 1.5);
  target += normal_lpdf(head(log_run, youngest) | log(typical_run), 2);

  // Recruitment. The curve says nothing of a brood with no parents.
  target += normal_lpdf(log_recruits[parented] | expected[parented], expected_sd[parented]);
  if (n_strays > 0) {
    target += normal_lpdf(log_recruits[strays] | log(typical_run / 20), 2);
  }

  // Age at return, of the broods in the data and of those before them
  if (A > 1) {
    vector[B * A] log_returns = log_composition + tail(log_run, B)[row_of];
    vector[A] shape = maturity_precision * maturity;
    vector[A] log_by_age = (rep_row_vector(1, B) * to_matrix(is_tracked .* log_returns, B, A))';
    target += age_shares_lpdf(log_by_age | log_at_sea, log_recruits, shape, older * shape,
                                           broods_seen);
    target += normal_lpdf(log_returns[early] | early_mean + log(maturity)[age_of[early]], early_sd);
  }

  // Harvest: a rate h ~ Uniform(0, 1) has the density h (1 - h) on its log odds.
  target += dot_product(is_fished, log_catch + log_spawners - 2 * log_run);

  // Observations: escapement, landings, and multinomial ages
  target += normal_lpdf(log_escapement[counted] | log_spawners[counted], escapement_sd[counted]);
  if (n_landed > 0) {
    vector[Y] log_landed = rate_given ? log_catch - log_spawners : log_catch;
    target += normal_lpdf(log_landings[landed] | log_landed[landed], catch_log_sd[landed]);
  }
  target += dot_product(n, log_composition);
}
generated quantities {
  vector[Y] spawners = exp(log_spawners);
  vector[Y] harvest_rate = is_fished .* exp(log_catch) ./ run;
  vector[B] innovation = (log(recruits) - head(expected, B)) ./ head(expected_sd, B);
  real forecast = next_run_rng(lognormal_rng(expected[B + 1], expected_sd[B + 1]), exp(log_at_sea),
                               maturity_precision * maturity);
  // The error that next year's escapement plus catch will have, if it is like the last one's.
  real count_log_sd = hypot(
    (rate_given ? 1 : 1 - harvest_rate[Y]) * escapement_sd[counted[n_counted]],
    harvest_rate[Y] * catch_log_sd[Y]);
  vector[B - A + 1] mean_age = rep_vector(0, B - A + 1);  // of each brood that has returned in full
  vector[n_counted + n_sampled] log_lik;
  {
    vector[B * A] returns = exp(log_composition) .* tail(run, B)[row_of];
    for (a in 1:A) {
      mean_age += (youngest + a - 1) * segment(returns, (a - 1) * B + a, B - A + 1);
    }
    mean_age = mean_age ./ head(recruits, B - A + 1);

    vector[n_counted] miss = (log_escapement - log_spawners)[counted] ./ escapement_sd[counted];
    vector[B] of_ages = to_matrix(n .* log_composition, B, A) * ones + log_orderings;
    log_lik = append_row(-0.5 * square(miss) - log(sqrt(2 * pi()) * escapement_sd[counted]),
                         of_ages[sampled]);
  }
}

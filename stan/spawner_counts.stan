// Live counts of spawners. Each river-year has a curve: its fish-days times a density in time.
functions {
  #include functions/spawner_counts/likelihood.stan
  #include functions/spawner_counts/geometry.stan
}
data {
  int<lower=1> N;                            // counts
  int<lower=1> K;                            // curves
  int<lower=1> R;                            // rivers
  int<lower=1> Y;                            // years
  int<lower=1, upper=3> P;                   // parameters of a curve: 3 skewed, 2 Gaussian, 1 beta
  int<lower=0, upper=1> pooled;
  int<lower=0, upper=1> laplace;
  int<lower=0, upper=1> shared;
  int<lower=0, upper=1> root_errors;
  int<lower=0, upper=1 - root_errors> normal_errors;  // with neither, the negative binomial

  vector<lower=0>[N] count;
  vector[N] day;
  array[N] int<lower=1, upper=K> curve;
  array[K] int<lower=1, upper=R> river;
  array[K] int<lower=1, upper=Y> year;
  vector[2] season;                          // the bounds of a beta curve
  vector<lower=0, upper=1>[K] unseen;        // 1 where the surveys do not show a rise and a fall

  vector[P] theta_mean;                      // constants of the priors
  vector<lower=0>[P] theta_sd;
  vector<lower=0>[P] effect_scale;
  vector<lower=0>[P] unseen_sd;
  vector<lower=0>[K] off_share_sd;           // how far a curve may stray from its river's share
  real size_mean;
  real<lower=0> size_sd;
  real<lower=0> error_median;
  real<lower=0> error_sd;
  real<lower=0> run_error_sd;                // how much the runs differ in their count error
  vector<lower=0>[K] largest;                // each run's largest count, the scale of its misfit
  vector<lower=0>[K] few;                    // a count below this says only "a few fish, or none"

  // A rough fit. It sets the sampler's coordinates, and has no effect on the posterior.
  matrix[K, P] rough_theta;
  matrix<lower=0>[K, P] rough_precision;
  vector[P] rough_background;
  matrix[R, P] rough_river;                  // before `sum_to_zero`; the last row is unused
  matrix[Y, P] rough_year;
  array[2] vector[K] anchor;                 // two days on which a curve's level is well known
  vector<lower=0, upper=1>[K] anchored;      // 0 where too few fish were seen to have any
  vector[K] rough_level;
  vector<lower=0>[K] level_sd;
  vector[Y] rough_run;
  vector[R] rough_share;
  real<lower=0> rough_error;
  vector<lower=0, upper=1>[K] error_share;   // of a run's noise, how much follows its count error
}
transformed data {
  // With one river, or one year, the only effect that can be told apart is the curve's own.
  int crossed = pooled * (R > 1) * (Y > 1);
  int FR = crossed * (R - 1);                // free river effects, as they sum to zero
  int FY = crossed * (Y - 1);                // free year effects
  int binomial_errors = 1 - root_errors - normal_errors;
  vector[N] excess = count - few[curve];     // named, as Stan 2.27 sorts an expression wrongly
  int Z = count_below(excess, 0);            // counts of only "a few fish, or none"
  array[N] int by_size = sort_indices_asc(excess);
  array[Z] int small = by_size[1:Z];
  array[N - Z] int large = by_size[(Z + 1):N];
  vector[N] root_count = sqrt(fmax(count, few[curve]));
  array[K] int each;
  vector[R] river_curves = rep_vector(0, R);
  vector[Y] year_curves = rep_vector(0, Y);
  for (k in 1:K) {
    each[k] = k;
    river_curves[river[k]] += 1;
    year_curves[year[k]] += 1;
  }
}
parameters {
  vector[P * pooled] background_z;
  vector<lower=0>[P * crossed] river_sd;
  vector<lower=0>[P * crossed] year_sd;
  vector<lower=0>[P * pooled] river_year_sd;
  vector[P * FR] river_z;
  vector[P * FY] year_z;
  vector[P * K] theta_z;
  vector[K] size_z;
  vector[shared * Y] run_z;
  vector[shared * (R - 1)] share_z;
  real<lower=0.001> count_error;             // nearer 0, rounding in lgamma can trap a chain
  vector[root_errors * K] error_z;
  vector<lower=0, upper=1>[root_errors] misfit_share;
  vector<lower=0, upper=1>[binomial_errors] tail_power;
}
transformed parameters {
  // From the sampler's coordinates to the model's quantities. The model is in the next block.
  vector[K] run_error = rep_vector(count_error, K);
  vector[P * pooled] background;
  matrix[crossed * R, P] river_effect;
  matrix[crossed * Y, P] year_effect;
  matrix[K, P] theta;
  vector[shared * Y] log_run;
  vector[shared * R] log_share;
  vector[K] log_fish_days;
  real log_jacobian = 0;

  if (root_errors) {
    run_error = count_error * exp(run_error_sd * error_z);
  }
  {
    // How much noisier each curve's counts are than the rough fit took them to be.
    vector[K] noise = 1 - error_share + error_share .* square(run_error / rough_error);

    // Shape: theta = background + river effect + year effect + the curve's own effect.
    // Each term is `effect_at` its z, in steps that `step_of` sets from what the counts say of it.
    for (p in 1:P) {
      vector[K] expected = rep_vector(theta_mean[p], K);  // theta without the curve's own effect
      vector[K] own_sd = rep_vector(theta_sd[p], K);
      vector[K] own_precision = col(rough_precision, p) ./ noise;
      vector[K] own_step;

      if (pooled) {
        real per_curve;  // the precision that an average curve adds to an effect that it shares
        vector[1] background_step;
        own_sd = sqrt(square(river_year_sd[p]) + square(unseen_sd[p]) * unseen);
        per_curve = mean(own_precision ./ (1 + own_precision .* square(own_sd)));

        background_step = step_of(theta_sd[p:p], rep_vector(K * per_curve, 1));
        background[p] = theta_mean[p]
                        + effect_at(background_z[p:p], background_step,
                                    rough_background[p:p] - theta_mean[p],
                                    rep_vector(K * per_curve, 1))[1];
        expected = rep_vector(background[p], K);
        log_jacobian += log(background_step[1]);

        if (crossed) {
          vector[FR] river_precision = per_curve * river_curves[1:FR];
          vector[FY] year_precision = per_curve * year_curves[1:FY];
          vector[FR] river_step = step_of(rep_vector(river_sd[p], FR), river_precision);
          vector[FY] year_step = step_of(rep_vector(year_sd[p], FY), year_precision);
          river_effect[:, p] = sum_to_zero(effect_at(segment(river_z, (p - 1) * FR + 1, FR),
                                                     river_step, rough_river[1:FR, p],
                                                     river_precision));
          year_effect[:, p] = sum_to_zero(effect_at(segment(year_z, (p - 1) * FY + 1, FY),
                                                    year_step, rough_year[1:FY, p], year_precision));
          expected += col(river_effect, p)[river] + col(year_effect, p)[year];
          log_jacobian += sum(log(river_step)) + sum(log(year_step));
        }
      }

      own_step = step_of(own_sd, own_precision);
      theta[:, p] = expected + effect_at(segment(theta_z, (p - 1) * K + 1, K), own_step,
                                         col(rough_theta, p) - expected, own_precision);
      log_jacobian += sum(log(own_step));
    }

    // Size.
    if (shared) {  // fish-days = the year's run x the river's share
      log_run = rough_run + mean(level_sd) / sqrt(R) * run_z;
      log_share = log_softmax(sum_to_zero(head(rough_share, R - 1)
                                          + mean(level_sd) / sqrt(Y) * share_z));
      log_fish_days = log_run[year] + log_share[river] + off_share_sd .* size_z;
    } else {
      // fish-days = level at the anchor days x width / height there. The level is what is
      // sampled, since the counts fix it whatever theta is.
      log_fish_days = rough_level + level_sd .* sqrt(noise) .* size_z + log_width(theta, season)
                      - 0.5 * anchored .* (log_height(anchor[1], each, theta, season)
                                           + log_height(anchor[2], each, theta, season));
      log_jacobian += 0.5 * sum(log(noise));
    }
  }
}
model {
  vector[N] height = log_height(day, curve, theta, season);
  vector[N] log_peak = (log_fish_days - log_width(theta, season))[curve];
  target += log_jacobian;

  // theta = background + river effect + year effect + river-year effect
  if (pooled) {
    background ~ normal(theta_mean, theta_sd);
    river_year_sd ~ normal(0, effect_scale);
  }
  for (p in 1:P) {
    if (pooled) {
      vector[K] own_effect = col(theta, p) - background[p];
      if (crossed) {
        own_effect -= col(river_effect, p)[river] + col(year_effect, p)[year];
        river_sd[p] ~ normal(0, effect_scale[p]);
        year_sd[p] ~ normal(0, effect_scale[p]);
        target += balanced_effect_lpdf(col(river_effect, p) | river_sd[p], laplace);
        target += balanced_effect_lpdf(col(year_effect, p) | year_sd[p], laplace);
      }
      target += effect_lpdf(own_effect | sqrt(square(river_year_sd[p])
                                              + square(unseen_sd[p]) * unseen),
                                         laplace * (1 - crossed));
    } else {
      target += normal_lpdf(col(theta, p) | theta_mean[p], theta_sd[p]);
    }
  }

  if (shared) {
    log_run ~ normal(size_mean + log(R), size_sd);
    target += sum(log_share);  // the Jacobian that makes the shares Dirichlet(1)
    size_z ~ std_normal();
  } else {
    log_fish_days ~ normal(size_mean, size_sd);
  }

  count_error ~ lognormal(log(error_median), error_sd);
  if (root_errors) {
    vector[N] mu = exp(log_peak + height);
    vector[N] noise = root_variance(mu, curve, run_error, misfit_share[1], largest);
    vector[N] centre = mu ./ sqrt(mu + noise);  // so that a count's mean is mu within the run
    vector[N] sigma = sqrt(noise);
    error_z ~ std_normal();
    if (Z < N) {
      target += normal_lpdf(root_count[large] | centre[large], sigma[large]);
    }
    if (Z > 0) {
      target += normal_lcdf(root_count[small] | centre[small], sigma[small]);
    }
  } else if (normal_errors) {
    count ~ normal(exp(log_peak + height), count_error);
  } else {
    // count_error is the relative error at the peak; tail_power lets it grow in the tails.
    // The floor keeps a survey made months from the run finite.
    vector[N] floored = fmax(height, -40);
    count ~ fractional_neg_binomial(log_peak + floored,
                                    tail_power[1] * floored - 2 * log(count_error));
  }
}

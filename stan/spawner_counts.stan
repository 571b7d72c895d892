// Live counts of spawners. Each river-year has a curve: its fish-days times a density in time.
functions {
  #include functions/centring.stan
  #include functions/spawner_counts.stan
}
data {
  int<lower=1> N;                            // counts
  int<lower=1> K;                            // curves
  int<lower=1> R;                            // rivers
  int<lower=1> Y;                            // years
  int<lower=1, upper=2> P;                   // parameters of a curve: 2 Gaussian, 1 beta
  int<lower=0, upper=1> pooled;
  int<lower=0, upper=1> laplace;
  int<lower=0, upper=1> shared;
  int<lower=0, upper=1> normal_errors;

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

  // A rough fit. It sets the sampler's coordinates, and has no effect on the posterior.
  matrix[K, P] rough_theta;
  matrix<lower=0>[K, P] rough_precision;
  vector[P] rough_background;
  matrix[R, P] rough_river;                  // before `sum_to_zero`; the last row is unused
  matrix[Y, P] rough_year;
  array[2] vector[K] anchor;                 // two days on which a curve's level is well known
  vector<lower=0, upper=1>[K] anchored;      // 0 where no fish were seen, and there are none
  vector[K] rough_level;
  vector<lower=0>[K] level_sd;
  vector[Y] rough_run;
  vector[R] rough_share;
}
transformed data {
  // With one river, or one year, the only effect that can be told apart is the curve's own.
  int crossed = pooled * (R > 1) * (Y > 1);
  int FR = crossed * (R - 1);
  int FY = crossed * (Y - 1);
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
  vector<lower=0, upper=1>[1 - normal_errors] tail_power;
}
transformed parameters {
  vector[P * pooled] background;
  matrix[K, P] theta;
  vector[shared * Y] log_run;
  vector[shared * R] log_share;
  vector[K] log_fish_days;

  // theta = background + river effect + year effect + river-year effect
  for (p in 1:P) {
    vector[K] expected = rep_vector(theta_mean[p], K);
    vector[K] own_sd = rep_vector(theta_sd[p], K);
    vector[K] precision = col(rough_precision, p);
    if (pooled) {
      real per_curve;
      own_sd = sqrt(square(river_year_sd[p]) + square(unseen_sd[p]) * unseen);
      per_curve = mean(precision ./ (1 + precision .* square(own_sd)));
      background[p] = theta_mean[p] + effects_lp(background_z[p:p], theta_sd[p:p],
                                                 rough_background[p:p] - theta_mean[p],
                                                 rep_vector(K * per_curve, 1), 0)[1];
      expected = rep_vector(background[p], K);
      if (crossed) {
        expected += balanced_effects_lp(segment(river_z, (p - 1) * FR + 1, FR), river_sd[p],
                                        rough_river[1:FR, p], per_curve * river_curves[1:FR],
                                        laplace)[river];
        expected += balanced_effects_lp(segment(year_z, (p - 1) * FY + 1, FY), year_sd[p],
                                        rough_year[1:FY, p], per_curve * year_curves[1:FY],
                                        laplace)[year];
      }
    }
    theta[:, p] = expected + effects_lp(segment(theta_z, (p - 1) * K + 1, K), own_sd,
                                        col(rough_theta, p) - expected, precision,
                                        laplace * pooled * (1 - crossed));
  }

  if (shared) {  // fish-days = the year's run x the river's share
    log_run = rough_run + mean(level_sd) / sqrt(R) * run_z;
    log_share = log_softmax(sum_to_zero(head(rough_share, R - 1)
                                        + mean(level_sd) / sqrt(Y) * share_z));
    log_fish_days = log_run[year] + log_share[river] + off_share_sd .* size_z;
  } else {       // sampled as the level at the anchors, which hardly depends on theta
    log_fish_days = rough_level + level_sd .* size_z + log_width(theta, season)
                    - 0.5 * anchored .* (log_height(anchor[1], each, theta, season)
                                         + log_height(anchor[2], each, theta, season));
  }
}
model {
  // The floor keeps a survey made months from the run finite.
  vector[N] height = fmax(log_height(day, curve, theta, season), -40);
  vector[N] log_mean = (log_fish_days - log_width(theta, season))[curve] + height;

  if (pooled) {
    river_year_sd ~ normal(0, effect_scale);
  }
  if (crossed) {
    river_sd ~ normal(0, effect_scale);
    year_sd ~ normal(0, effect_scale);
  }
  if (shared) {
    log_run ~ normal(size_mean + log(R), size_sd);
    target += sum(log_share);  // the Jacobian that makes the shares Dirichlet(1)
    size_z ~ std_normal();
  } else {
    log_fish_days ~ normal(size_mean, size_sd);
  }

  count_error ~ lognormal(log(error_median), error_sd);
  if (normal_errors) {
    count ~ normal(exp(log_mean), count_error);
  } else {
    // count_error is the relative error at the peak; tail_power lets it grow in the tails.
    count ~ fractional_neg_binomial(log_mean, tail_power[1] * height - 2 * log(count_error));
  }
}

// The baseline: Akenhead's multilevel model, written from its equations and vectorised. Its river
// and year effects are unconstrained, so only their priors separate them from the background.
data {
  int<lower=1> N;
  int<lower=1> K;
  int<lower=1> R;
  int<lower=1> Y;
  vector[N] count;
  vector[N] day;
  array[N] int<lower=1, upper=K> curve;
  array[K] int<lower=1, upper=R> river;
  array[K] int<lower=1, upper=Y> year;
}
parameters {
  real<lower=0> background_timing;
  real<lower=0> background_spread;
  vector[R] river_timing;
  vector[R] river_spread;
  vector[Y] year_timing;
  vector[Y] year_spread;
  vector<lower=0>[Y] run;
  simplex[R] share;
  real<lower=0> sigma;
}
transformed parameters {
  vector[K] timing = background_timing + river_timing[river] + year_timing[year];
  vector[K] spread = background_spread + river_spread[river] + year_spread[year];
  vector[K] fish_days = run[year] .* share[river];
}
model {
  vector[K] peak = fish_days ./ (sqrt(2 * pi()) * spread);
  background_timing ~ normal(280, 7);
  background_spread ~ normal(10, 3);
  river_timing ~ double_exponential(0, 4);
  year_timing ~ double_exponential(0, 4);
  river_spread ~ double_exponential(0, 2);
  year_spread ~ double_exponential(0, 2);
  run ~ lognormal(log(5000), 1);
  sigma ~ gamma(2, 1);
  count ~ normal(peak[curve] .* exp(-0.5 * square((day - timing[curve]) ./ spread[curve])), sigma);
}

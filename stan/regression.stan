// A polynomial in one standardised predictor, with one of five families for the response.
data {
  int<lower=1> N;
  int<lower=1> terms;                 // the degree, plus one
  matrix[N, terms] X;                 // powers of the standardised predictor
  int<lower=1, upper=5> family;       // gaussian, lognormal, Poisson, negative binomial, binomial
  vector[N] y;
  array[N] int<lower=0> count;        // y again, for the last three families
  array[N] int<lower=1> trials;
  vector[terms] coefficient_mean;
  real<lower=0> response_scale;       // on the scale of the link

  // A rough fit, in whose units the sampler works. The map is linear, so needs no Jacobian.
  vector[terms] rough_coefficient;
  matrix[terms, terms] rough_root;    // a square root of the coefficients' covariance
  real<lower=0> rough_sigma;
}
parameters {
  vector[terms] z;
  vector<lower=0>[family <= 2] relative_sigma;
  vector<lower=0>[family == 4] extra_cv;
}
transformed parameters {
  vector[terms] coefficient = rough_coefficient + rough_root * z;
  vector[family <= 2] sigma = rough_sigma * relative_sigma;
  vector[family == 4] dispersion = inv_square(extra_cv);
}
model {
  vector[N] eta = X * coefficient;

  target += normal_lpdf(coefficient | coefficient_mean, 2.5 * response_scale);
  target += exponential_lpdf(sigma | 1 / response_scale);
  extra_cv ~ exponential(1);

  if (family == 1) {
    y ~ normal(eta, sigma[1]);
  } else if (family == 2) {
    y ~ lognormal(eta, sigma[1]);
  } else if (family == 3) {
    count ~ poisson_log(eta);
  } else if (family == 4) {
    count ~ neg_binomial_2_log(eta, dispersion[1]);
  } else {
    count ~ binomial_logit(trials, eta);
  }
}

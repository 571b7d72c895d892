// Covariates: D columns act on log density, and C on logit capture. Both may be 0.
int<lower=0> D;
matrix[sites, D] X;
int<lower=0> C;
int<lower=0> T;  // the most passes at a site; 0 unless C > 0
array[T] matrix[sites, C] W;
array[T] vector<lower=0>[sites] pass_catch;
array[T] vector<lower=0>[sites] pass_spent;  // effort in standard passes; 0 if not fished

// The prior of the D + C effects, which is Normal(0, 1) or Normal(0, pool_sd) until inherited.
int<lower=0> pools;
array[D + C] int<lower=0, upper=pools> pool;
vector[D + C] prior_effect_mean;
vector<lower=0>[D + C] prior_effect_variance;
vector<lower=0, upper=1>[D + C] prior_effect_fresh;  // the share of pool_sd^2 that is added to it
vector<lower=0, upper=1>[D + C] prior_effect_trust;
vector[pools] prior_log_pool_sd_mean;
vector<lower=0>[pools] prior_log_pool_sd_sd;

// For the sampler's coordinates: a rough fit, and each site's mean of W over its passes.
vector[D + C] rough_effect;
vector<lower=0>[D + C] effect_precision;
matrix[sites, C] site_W;

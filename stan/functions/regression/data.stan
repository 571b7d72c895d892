int<lower=1> N;                       // rows
int<lower=1> M;                       // cells: rows that differ in nothing but effort and response
array[N] int<lower=1, upper=M> cell;
int<lower=1> terms;                   // the degree, plus one
int<lower=0, upper=1> is_gaussian;    // the family of the response
int<lower=0, upper=1> is_lognormal;
int<lower=0, upper=1> is_poisson;
int<lower=0, upper=1> is_negative_binomial;
int<lower=0, upper=1> is_binomial;
int<lower=0, upper=1> is_tweedie;
vector[N] y;
array[N] int<lower=0> count;          // y again, for the families of whole numbers
array[N] int<lower=1> trials;
vector[N] log_effort;
int<lower=1> V;                       // a tally of the responses above zero
vector<lower=0>[V] value;
vector[V] frequency;
int<lower=0> J;                       // the terms of the Tweedie's series, and how many each stands for
vector<lower=1>[J] shoals;
vector[J] log_step;
real<lower=0> scatter_unit;           // a Tweedie's scatter is the CV at this catch; else it is 1
vector[terms] coefficient_mean;
real<lower=0> response_scale;         // on the scale of the link

int<lower=0> S;                       // sites; 0 when they are not told apart
int<lower=0, upper=1> sites_are_random;
array[S > 0 ? M : 0] int<lower=1, upper=S> site;
vector<lower=0>[S] site_weight;       // fixed sites' effects average zero under these weights

// The covariates' design matrix has K columns. Those of factors are given once for each of the C
// combinations of levels that occur.
int<lower=0> K;
int<lower=0> pools;
array[K] int<lower=0, upper=pools> pool;
real<lower=0> effect_sd;
int<lower=0, upper=K> F;
int<lower=0> C;
array[F] int<lower=1, upper=K> of_factors;
array[K - F] int<lower=1, upper=K> of_numbers;
matrix[C, F] factors;
array[F > 0 ? M : 0] int<lower=1, upper=C> combination;
matrix[K > F ? M : 0, K - F] numbers;

// A rough fit, in whose units the sampler works. It changes no model.
real<lower=0> rough_scatter;
real<lower=0> rough_scatter_error;    // of its log
real rough_power_logit;
vector[K] rough_effect;
matrix[K, K] effect_precision;        // what the rows say of the effects, all else integrated out
vector[K] effect_score;
vector[S] rough_site;
vector<lower=0>[S] rough_site_sd;
vector<lower=0>[S] site_counting_variance;
vector<lower=0>[S] site_rows;
matrix[K > 0 ? S : 0, S > 0 ? K : 0] effect_pull_on_sites;

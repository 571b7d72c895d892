int<lower=1> N;
int<lower=1> terms;                   // the degree, plus one
int<lower=0, upper=1> is_gaussian;    // the family of the response
int<lower=0, upper=1> is_lognormal;
int<lower=0, upper=1> is_poisson;
int<lower=0, upper=1> is_negative_binomial;
int<lower=0, upper=1> is_binomial;
vector[N] y;
array[N] int<lower=0> count;          // y again, for the families of whole numbers
array[N] int<lower=1> trials;
vector[N] log_effort;
int<lower=1> V;                       // a tally of the counts above zero
vector<lower=1>[V] value;
vector<lower=0>[V] frequency;
vector[terms] coefficient_mean;
real<lower=0> response_scale;         // on the scale of the link

int<lower=0> S;                       // sites; 0 when they are not told apart
array[S > 0 ? N : 0] int<lower=1, upper=S> site;
vector<lower=0>[S] site_weight;       // the sites' effects average zero under these weights
vector[S] rough_site;                 // a rough fit, in whose units the sampler works
vector<lower=0>[S] rough_site_sd;

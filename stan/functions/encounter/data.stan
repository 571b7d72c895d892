  int<lower=1, upper=3> likelihood;  // binary, Poisson, negative binomial
  int<lower=1> cells;

  // A row stands for n events, or y fish, of one cell at the exposure f.
  int<lower=1> R;
  array[R] int<lower=1, upper=cells> cell;
  vector<lower=0>[R] n;
  vector<lower=0>[R] f;
  int<lower=1> R_fish;
  array[R_fish] int<lower=1, upper=cells> cell_fish;
  vector<lower=0>[R_fish] y;
  vector<lower=0>[R_fish] f_fish;
  int<lower=1> sizes;
  vector<lower=0>[sizes] times;
  vector<lower=0>[sizes] catch_size;

  int<lower=0, upper=1> imperfect;  // 0: detection is 1
  real<lower=0> detection_a;
  real<lower=0> detection_b;

  int<lower=0, upper=1> prior_inherited;  // 0: the vague prior, centred on prior_mu0
  real prior_mu0;
  real<lower=0> prior_n0;
  real<lower=0> prior_alpha;
  real<lower=0> prior_beta;

  // Each cell's rough log catch rate and its precision, which only guide the sampler.
  vector[cells] rough;
  vector<lower=0>[cells] rough_precision;
  vector<lower=0>[cells] mean_catch;

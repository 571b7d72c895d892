int<lower=1> T;                                // days (or periods), from first count to last
int<lower=1> N;                                // those that were counted
array[N] int<lower=1, upper=T> day;
array[N] int<lower=0> count;
vector<lower=0, upper=1>[N] share;             // the part of the day that was watched

vector[T] usual;                               // log share of the run, from other years
int<lower=3> B;
matrix[T, B] departures;                       // from it: size, delay, sharpness, then slow swells
vector<lower=0>[T] depth;                      // of `usual` below its peak, where pulses are larger

int<lower=7> H;                                // the traits that years hand on
vector[H] prior_mu0;
vector<lower=0>[H] prior_n0;
vector<lower=0>[H] prior_alpha;
vector<lower=0>[H] prior_beta;

// A rough fit, which sets the sampler's units and changes no model.
vector[T] rough_log_count;
vector<lower=0>[T] rough_count;                // 0 where there is no count
vector[B] rough_curve;
matrix[B, B] rough_curve_root;

int<lower=1> sites;
vector<lower=0>[sites] area;
vector<lower=0>[sites] passes;  // with effort, its sum in standard passes
// With equal effort the catches enter the likelihood through three sums.
vector<lower=0>[sites] caught;         // catch[k], over all passes
vector<lower=0>[sites] caught_later;   // catch[k], over k > 1
vector<lower=0>[sites] later_escapes;  // (k - 2) catch[k], over k > 2
// A model with effort lists the K passes that caught fish instead.
int<lower=0> K;
array[K] int<lower=1, upper=sites> site_of;
vector<lower=1>[K] fish;
vector<lower=0>[K] effort;
vector<lower=0>[K] effort_before;

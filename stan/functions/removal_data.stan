int<lower=1> sites;
vector<lower=0>[sites] area;
vector<lower=1>[sites] passes;
// The catches enter the likelihood through three sums.
vector<lower=0>[sites] caught;         // catch[k], over all passes
vector<lower=0>[sites] caught_later;   // catch[k], over k > 1
vector<lower=0>[sites] later_escapes;  // (k - 2) catch[k], over k > 2

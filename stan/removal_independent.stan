// Each site alone:
//   p ~ Beta(1, 1),   density ~ Gamma(1, 1 / density_scale),   N ~ Poisson(density area).
// Summing over N makes catch[k] ~ Poisson(density area q[k]), and density then integrates out.
functions {
#include functions/removal/likelihood.stan
}
data {
#include functions/removal/data.stan
  vector<lower=0>[sites] density_scale;
}
parameters {
  vector[sites] logit_capture;
}
model {
  vector[sites] log_p = log_inv_logit(logit_capture);
  vector[sites] log_escape = log_p - logit_capture;

  target += sum(log_p) + sum(log_escape);  // a uniform p, on the logit scale
  if (K > 0) {
    target += log_shares_by_effort(log_escape[site_of], fish, effort, effort_before);
  } else {
    target += log_shares(log_p, log_escape, log_escape, 1, caught, caught_later, later_escapes);
  }
  target += -dot_product(1 + caught, log(inv(density_scale)
                                         + area .* share_caught(log_escape, log_escape, passes)));
}

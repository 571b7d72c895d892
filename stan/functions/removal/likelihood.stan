// q[k] is the share of the fish at the start that pass k takes. The first pass catches each fish
// with probability p, and each later pass with probability r p:
//   q[1] = p,   q[k] = (1 - p) r p (1 - r p)^(k - 2).
// With effort, p belongs to one standard pass, and a pass of effort e[k] after E[k] in all takes
//   q[k] = (1 - p)^E[k] (1 - (1 - p)^e[k]).

// The log chance of escaping a later pass.
vector escape_later(vector logit_p, vector log_escape_first, real r, int falling) {
  return falling ? log1m(r * inv_logit(logit_p)) : log_escape_first;
}

// The sum over passes of catch[k] log q[k].
real log_shares(vector log_p, vector log_escape_first, vector log_escape_later, real r,
                vector caught, vector caught_later, vector later_escapes) {
  return dot_product(caught, log_p) + dot_product(caught_later, log_escape_first)
         + sum(caught_later) * log(r) + dot_product(later_escapes, log_escape_later);
}

// The same with effort. Each vector has an entry for each pass that caught fish.
real log_shares_by_effort(vector log_escape, vector fish, vector effort, vector effort_before) {
  return dot_product(fish, effort_before .* log_escape + log1m_exp(effort .* log_escape));
}

// The sum over passes of q[k].
vector share_caught(vector log_escape_first, vector log_escape_later, vector passes) {
  return -expm1(log_escape_first + (passes - 1) .* log_escape_later);
}

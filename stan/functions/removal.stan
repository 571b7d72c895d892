// The first pass catches each fish with probability p, and each later pass with probability r p.
// Pass k therefore takes this share of the fish that were there at the start:
//   q[1] = p,   q[k] = (1 - p) r p (1 - r p)^(k - 2).

// The sum over passes of catch[k] log q[k].
real log_shares(vector log_p, vector log_escape_first, vector log_escape_later, real r,
                vector caught, vector caught_later, vector later_escapes) {
  return dot_product(caught, log_p) + dot_product(caught_later, log_escape_first)
         + sum(caught_later) * log(r) + dot_product(later_escapes, log_escape_later);
}

// The sum over passes of q[k].
vector share_caught(vector log_escape_first, vector log_escape_later, vector passes) {
  return -expm1(log_escape_first + (passes - 1) .* log_escape_later);
}

// The pieces of the age-structured model. A cell is the fish of one age in one year's run, and
// cells are numbered down the columns of a table of B years by A ages.

// The Kalman filter of w[t] = phi w[t-1] + theta e[t-1] + e[t], started from its stationary
// distribution. Row t holds the mean of w[t] given the earlier w, and its variance over that of
// e. The extra last row is the forecast. A w that is not `seen` is passed over.
matrix one_step_ahead(vector w, array[] int seen, real phi, real theta) {
  int T = rows(w);
  vector[T + 1] m;
  vector[T + 1] v;
  m[1] = 0;
  v[1] = 1 + square(phi + theta) / (1 - square(phi));
  for (t in 1:T) {
    if (seen[t]) {
      real gain = theta / v[t];
      m[t + 1] = phi * w[t] + gain * (w[t] - m[t]);
      v[t + 1] = 1 + theta * (theta - gain);
    } else {
      m[t + 1] = phi * m[t];
      v[t + 1] = 1 + square(phi) * v[t] + theta * (theta + 2 * phi);
    }
  }
  return append_col(m, v);
}

// The same with no theta and every w seen, which needs no loop.
matrix one_step_ahead_ar1(vector w, real phi) {
  return append_col(append_row(0, phi * w),
                    append_row(inv(1 - square(phi)), rep_vector(1, rows(w))));
}

// Each brood's recruits: its cells in the runs so far, and its fish still at sea.
vector brood_totals(vector returns, vector at_sea, array[] int by_brood) {
  int A = rows(at_sea) + 1;
  vector[rows(returns) + A] fish = append_row(returns, append_row(at_sea, 0));
  return to_matrix(fish[by_brood], rows(returns) %/% A, A) * rep_vector(1, A);
}

// Every brood's age shares ~ Dirichlet(shape), with the ages still at sea taken as one, as a
// density of log fish. `log_by_age` sums, for each age, the log returns of the `broods_seen` at it.
real age_shares_lpdf(vector log_by_age, vector log_at_sea, vector log_recruits, vector shape,
                     vector shape_at_sea, vector broods_seen) {
  return rows(log_recruits) * lgamma(sum(shape)) - sum(shape) * sum(log_recruits)
         + dot_product(shape, log_by_age) - dot_product(broods_seen, lgamma(shape))
         + dot_product(shape_at_sea, log_at_sea) - sum(lgamma(shape_at_sea));
}

// Next year's run: the first returns of a new brood, and a share of each brood still at sea.
real next_run_rng(real new_brood, vector at_sea, vector shape) {
  int A = rows(shape);
  vector[A] waiting = append_row(new_brood, at_sea);
  real run = waiting[A];
  for (a in 1:(A - 1)) {
    run += waiting[a] * beta_rng(shape[a], sum(shape[(a + 1):A]));
  }
  return run;
}

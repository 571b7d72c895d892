// -g(S): how far crowding lowers log recruits per spawner, at a density of S / half_saturation.
vector crowding(vector density, int ricker) {
  if (ricker) {
    return density;
  }
  return log1p(density);
}

// The Kalman filter of w[t] = phi w[t-1] + theta e[t-1] + e[t], started from its stationary
// distribution. Row t holds the mean of w[t] given the earlier w, and its variance over that of
// e. The extra last row is the forecast.
matrix one_step_ahead(vector w, real phi, real theta) {
  int T = rows(w);
  vector[T + 1] m;
  vector[T + 1] v;
  m[1] = 0;
  v[1] = 1 + square(phi + theta) / (1 - square(phi));
  for (t in 1:T) {
    real gain = theta / v[t];
    m[t + 1] = phi * w[t] + gain * (w[t] - m[t]);
    v[t + 1] = 1 + theta * (theta - gain);
  }
  return append_col(m, v);
}

// If G ~ gamma(k, 1), then log(G / k) has a long left tail and a wall on the right, and for a rare
// age no one step size suits both. With s = skew(z, k), log(G / k) = unskew(s) makes z nearly
// standard normal whatever k is. The log Jacobian is -s - log(k) / 2.
vector skew(vector z, vector k) {
  return asinh(0.5 * z ./ sqrt(k));
}

vector unskew(vector s) {
  return s + 0.5 - 0.5 * exp(-2 * s);
}

  // Transformed data of the age-structured model: bookkeeping only.
  int B = Y - youngest;                      // broods with returns, and years with such returns
  int n_early = (A * (A - 1)) %/% 2;
  int n_tracked = B * A - n_early;

  // A cell is the fish of one age in one year's run, numbered down the columns of `aged`.
  // Early cells come from broods before the data, and tracked cells from the others.
  array[B * A] int row_of;
  array[B * A] int age_of;
  array[n_early] int early;
  array[n_tracked] int tracked;
  array[B * A] int by_brood;                 // entries of (cells, fish at sea, 0), by brood and age
  vector[A] broods_seen;
  {
    int e = 0;
    for (a in 1:A) {
      broods_seen[a] = B - a + 1;
      for (i in 1:B) {
        int cell = (a - 1) * B + i;
        row_of[cell] = i;
        age_of[cell] = a;
        if (i < a) {
          e += 1;
          early[e] = cell;
        } else {
          tracked[cell - e] = cell;
        }
        if (i + a - 1 <= B) {
          by_brood[cell] = cell + a - 1;
        } else {
          by_brood[cell] = B * A + (i + a - 1 == B + 1 ? a - 1 : A);
        }
      }
    }
  }
  matrix[A - 1, A] older;                    // row a picks the ages above a
  for (a in 1:(A - 1)) {
    for (b in 1:A) {
      older[a, b] = b > a;
    }
  }

  vector[A] ones = rep_vector(1, A);
  vector[B * A] n = to_vector(aged);
  vector[B] n_by_year = aged * ones;
  vector[B] log_orderings = lgamma(n_by_year + 1) - lgamma(aged + 1) * ones;
  vector[Y] lacks_cv;
  vector[Y] is_counted = rep_vector(0, Y);
  vector[Y] is_fished = rep_vector(0, Y);
  vector[Y] catch_step = rep_vector(1, Y);
  for (y in 1:Y) {
    lacks_cv[y] = known_variance[y] == 0;
  }
  is_counted[counted] = rep_vector(1, n_counted);
  is_fished[fished] = rep_vector(1, n_fished);
  catch_step[landed] = catch_log_sd[landed];

  // Where the catch is known only against the spawners, it moves with them.
  vector[Y] catch_centre = log_landings;
  vector[Y] follows_spawners = rep_vector(rate_given, Y);
  catch_centre[blank] = rep_vector(0, n_blank);
  follows_spawners[blank] = rep_vector(1, n_blank);

  vector[B * A] is_tracked = rep_vector(0, B * A);
  is_tracked[tracked] = rep_vector(1, n_tracked);
  array[B] int has_parents = rep_array(0, B);
  has_parents[parented] = rep_array(1, n_parented);

int has_sigma = is_gaussian + is_lognormal + is_tweedie;
int has_scatter = has_sigma + is_negative_binomial;
real power_error = fmin(1, 4 * rough_scatter_error);
vector[N] linked_y = is_lognormal ? log(y) : y;
vector[N] effort = exp(log_effort);
vector[M] cell_total = rep_vector(0, M);
for (n in 1:N) {
  cell_total[cell[n]] += y[n];
}

int has_sigma = is_gaussian + is_lognormal + is_tweedie;
int has_scatter = has_sigma + is_negative_binomial;
real scatter_unit = is_tweedie ? mean(y) : 1;   // a Tweedie's scatter is the CV at the mean catch
real power_error = fmin(1, 4 * rough_scatter_error);
vector[N] linked_y = is_lognormal ? log(y) : y;

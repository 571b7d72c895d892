vector[K] effect_z;
vector<lower=0>[pools] relative_pool_sd;
vector[S] site_z;
vector<lower=0>[sites_are_random] relative_site_sd;
vector<offset=rough_power_logit, multiplier=power_error>[is_tweedie] power_logit;

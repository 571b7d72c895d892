// Site effects that average zero, from standard units. The map is linear, so needs no Jacobian.
vector site_effects(vector z, vector rough, vector rough_sd, vector weight) {
  vector[rows(z)] uncentred = rough + rough_sd .* z;
  return uncentred - dot_product(weight, uncentred);
}

// Centring leaves one direction of z unused. This gives it a distribution, and changes no other.
real unused_direction_lpdf(vector z, vector rough_sd, vector weight) {
  vector[rows(z)] direction = weight .* rough_sd;
  return -0.5 * square(dot_product(direction, z)) / dot_self(direction);
}

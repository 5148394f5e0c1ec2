// A renewal equation with a random walk on log R, in its non-centred form.
data {
  int<lower=2> rows;
  array[rows] int<lower=0> confirm;
  array[rows] int<lower=1, upper=7> weekday;
}
transformed data {
  // Both are reversed, to line up with a stretch of the past.
  vector[14] generation;
  vector[21] delay;
  for (k in 1:14) generation[15 - k] = k^0.4 * exp(-0.38 * k);
  for (k in 1:21) delay[22 - k] = lognormal_cdf(k | 1.92, 0.34) - lognormal_cdf(k - 1 | 1.92, 0.34);
  generation /= sum(generation);
  delay /= sum(delay);
}
parameters {
  real<lower=0> walk, od, R_start;
  simplex[7] week;
  real seed;
  vector[rows - 1] noise;
}
model {
  vector[rows - 1] R = R_start * exp(walk * cumulative_sum(noise));
  vector[rows + 20] infections;
  vector[rows] expected;
  infections[1:21] = exp(seed + 0.38 * (R_start^(1 / 1.4) - 1) * linspaced_vector(21, -20, 0));
  for (t in 2:rows)
    infections[t + 20] = R[t - 1] * dot_product(generation, infections[(t + 6):(t + 19)]);
  for (t in 1:rows) expected[t] = dot_product(delay, infections[t:(t + 20)]);
  walk ~ normal(0, 0.1);
  od ~ normal(0, 0.25);
  seed ~ normal(5, 2);
  R_start ~ lognormal(0.69, 0.1);
  noise ~ std_normal();
  confirm ~ neg_binomial_2(7 * week[weekday] .* expected, inv_square(od));
}

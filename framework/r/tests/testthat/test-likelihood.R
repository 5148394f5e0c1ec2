test_that("an exact filter gives the joint normal density", {
  needs_host()
  likelihood <- plait_likelihood(plait_model(level), frame)
  rows <- which(!is.na(frame$y))
  covariance <- 4 + 0.7^2 * (outer(rows, rows, pmin) - 1) + diag(1.1^2, 4)
  y <- frame$y[rows]
  exact <- -(log(det(2 * pi * covariance)) + sum(y * solve(covariance, y))) / 2
  for (given in list(c(0.7, 1.1), c(noise = 1.1, drift = 0.7), list(noise = 1.1, drift = 0.7))) {
    expect_equal(likelihood(given), exact, tolerance = 1e-12)
  }
  expect_identical(likelihood(c(-1, 1)), -Inf)
  expect_identical(attr(likelihood, "lower"), c(drift = 0, noise = 0))
  expect_output(print(likelihood), "drift, noise")
  expect_error(likelihood(1), "drift, noise", class = "plait_input_error")
  expect_error(likelihood(c(drift = 1)), "noise needs a value", class = "plait_input_error")
  expect_error(likelihood(c(drfit = 1)), "drfit", class = "plait_input_error")
  expect_error(likelihood(c(1, 1), seed = 0.5), "seed", class = "plait_input_error")
  expect_error(plait_likelihood("absent", frame), "absent", class = "plait_input_error")
})

test_that("a seed gives a run's number, also after saving and in a forked worker", {
  sampler <- list(plugin = "filter", filter = "bootstrap", particles = 16)
  run <- brief_run(sampler = sampler, parameters = c(drift = 1, noise = 2))
  likelihood <- plait_likelihood(plait_model(level), frame, filter = "bootstrap", particles = 16)
  first <- plait_draws(run)$log_likelihood[1]
  expect_identical(likelihood(1:2, seed = 1), first)
  expect_identical(unserialize(serialize(likelihood, NULL))(1:2, seed = 1), first)
  expect_identical(parallel::mclapply(1:2, likelihood, parameters = 1:2, mc.cores = 2)[[1]], first)
  set.seed(1)
  fresh <- c(likelihood(1:2), likelihood(1:2))
  expect_false(fresh[1] == fresh[2])
  set.seed(1)
  expect_identical(likelihood(1:2), fresh[1])
})

test_that("a search and a profile agree with optimize() on the exact likelihood", {
  needs_host()
  job <- list(model = "linear-gaussian", data = Nile)
  likelihood <- plait_likelihood(job)
  height <- function(sd) optimize(\(x) likelihood(c(x, sd)), c(1, 200), maximum = TRUE)$objective
  highest <- optimize(height, c(50, 300), maximum = TRUE)$objective
  search <- calmly(plait_run(job, sampler = "if2", seed = 1, threads = 1, quiet = TRUE))
  expect_lt(highest - likelihood(summary(search)$estimate), 0.1)
  expect_output(print(search), "highest log-likelihood")
  expect_error(as.array(search), "no posterior", class = "plait_input_error")

  profile <- calmly(plait_profile(
    job,
    parameter = "observation_sd", span = c(80, 170), level = 0.9, seed = 1, threads = 1,
    quiet = TRUE
  ))
  ends <- unlist(summary(profile)["observation_sd", c("lower", "upper")])
  expect_lt(max(abs(highest - sapply(ends, height) - qchisq(0.9, 1) / 2)), 0.1)
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  plot(profile)
  expect_equal(graphics::par("usr")[1:2], extendrange(c(80, 170), f = 0.04))
})

test_that("a list gives a vector whole", {
  needs_host()
  likelihood <- plait_likelihood("hidden-markov", c(1, 0, 7, 9))
  given <- list(transition_1 = c(0.5, 0.5), transition_2 = c(0.5, 0.5), rate = c(1, 8))
  exact <- sum(log((dpois(c(1, 0, 7, 9), 1) + dpois(c(1, 0, 7, 9), 8)) / 2))
  expect_equal(likelihood(given), exact, tolerance = 1e-12)
  expect_error(likelihood(list(rate = 1)), "rate needs 2", class = "plait_input_error")
})

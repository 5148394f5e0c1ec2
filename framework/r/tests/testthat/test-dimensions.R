test_that("vectors, matrices and frames are matched by label", {
  towns <- c("Ayr", "York")
  cases <- data.frame(t = c(1, 1, 2), town = c(towns, "York"), y = c(7, 9, 8))
  model <- plait_model(
    "dimensions { town } constants { N[town]; C[town, town] }
     parameters { m[town] = 0; s[town] ~ uniform(0.5, 2) }
     observation { y ~ normal(N + C @ N + m, s) }",
    list(N = c(York = 2, Ayr = 1), C = matrix(4:1, 2, dimnames = list(rev(towns), rev(towns))))
  )
  shifts <- data.frame(town = rev(towns), other = 0, m = c(6, 5))
  fit <- brief_run(model, cases, parameters = list(m = shifts))
  job <- jsonlite::fromJSON(file.path(fit$folder, "job.json"))
  expect_equal(job$model$constants, list(N = c(1, 2), C = matrix(1:4, 2)))
  expect_equal(job$parameters$m, c(5, 6))
  expect_identical(names(coef(fit)), c("s[Ayr]", "s[York]"))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_silent(plot(fit, "predictive", units = "York"))
  expect_error(plot(fit, "predictive", units = "Hull"), "Hull", class = "plait_input_error")
})

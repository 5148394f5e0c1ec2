# The usual methods of a fitted model. Each serves a maximum and a posterior.

# A column for each result: its draws, which a maximum lacks.
result_draws <- function(fit) {
  draws <- posterior_draws(fit)
  as.matrix(draws[result_names(fit, draws)])
}

parameter_draws <- function(fit) {
  draws <- result_draws(fit)
  draws[, !colnames(draws) %in% plait_info(fit)[["derived"]], drop = FALSE]
}

coef.plait_fit <- function(object, ...) {
  chkDots(...)
  maximum <- plait_info(object)[["maximum"]]
  if (is.null(maximum)) colMeans(parameter_draws(object)) else unlist(maximum$parameters)
}

vcov.plait_fit <- function(object, ...) {
  chkDots(...)
  maximum <- plait_info(object)[["maximum"]]
  if (is.null(maximum)) return(stats::cov(parameter_draws(object)))
  if (is.null(maximum[["covariance"]])) {
    input_error(object$folder, " has no covariance. A maximum has one if its likelihood is exact.")
  }
  names <- names(maximum$parameters)
  matrix(as.numeric(unlist(maximum$covariance)), length(names), dimnames = list(names, names))
}

# The ends of each result's interval, a line each.
interval_ends <- function(fit, level, tails) {
  info <- plait_info(fit)
  if (is.null(info[["maximum"]])) {
    quantiles <- function(draws) if (anyNA(draws)) tails * NA else stats::quantile(draws, tails)
    return(t(apply(result_draws(fit), 2, quantiles)))
  }
  table <- summary(fit)
  ends <- table$estimate + outer(table$std_error, stats::qnorm(tails))
  rownames(ends) <- table$variable
  if (isTRUE(all.equal(info$interval$level, level))) {
    ends[info$parameter, ] <- c(c(info$interval$lower, NA)[1], c(info$interval$upper, NA)[1])
  }
  ends
}

confint.plait_fit <- function(object, parm, level = 0.95, ...) {
  chkDots(...)
  if (!is.numeric(level) || !isTRUE(level > 0 & level < 1)) {
    input_error("level: expected a number between 0 and 1.")
  }
  tails <- (1 + c(-1, 1) * level) / 2
  ends <- interval_ends(object, level, tails)
  colnames(ends) <- paste(format(100 * tails, trim = TRUE, scientific = FALSE, digits = 3), "%")
  free <- names(coef(object))
  if (missing(parm)) parm <- free
  wanted <- chosen(rownames(ends), if (is.numeric(parm)) free[parm] else parm, "parm")
  lacking <- wanted[is.na(ends[wanted, 1]) & is.na(ends[wanted, 2])]
  if (length(lacking) > 0 && !is.null(plait_info(object)[["maximum"]])) {
    host_warning("There is no standard error for ", toString(lacking), ". Use plait_profile().")
  }
  ends[wanted, , drop = FALSE]
}

nobs.plait_fit <- function(object, ...) sum(!is.na(plait_replicate(object, 0)$observed))

# Probabilities that sum to 1 count one less.
degrees_of_freedom <- function(fit, free) {
  simplices <- with_prior(fit, "dirichlet")
  units <- unlist(plait_info(fit)[["units"]])
  rows <- sub("[[,][^[,]+\\]$", "", free)
  stems <- sub("\\[.*", "", free)
  own <- rows %in% simplices | length(units) > 0 & stems %in% sub("\\[.*", "", simplices)
  length(free) - length(unique(rows[own]))
}

# The log of the mean of several estimates, since a particle filter's are noisy.
log_likelihood_at_mean <- function(fit, evaluations = 16) {
  means <- coef(fit)
  likelihood <- plait_likelihood(fit_file(fit, "job.json"), plugin_path = fit$plugin_path)
  free <- names(attr(likelihood, "lower"))
  if (!all(free %in% names(means))) input_error(fit$folder, " has no draws of the parameters.")
  values <- vapply(seq_len(evaluations), function(seed) likelihood(means[free], seed), 0)
  value <- max(values)
  if (is.finite(value)) value <- value + log(mean(exp(values - value)))
  list(log_likelihood = value, free_parameters = degrees_of_freedom(fit, free))
}

logLik.plait_fit <- function(object, ...) {
  chkDots(...)
  at <- plait_info(object)[["maximum"]]
  if (is.null(at)) at <- log_likelihood_at_mean(object)
  df <- at[["free_parameters"]]
  if (is.null(df)) df <- degrees_of_freedom(object, names(at$parameters))
  count <- tryCatch(nobs(object), plait_input_error = function(error) NULL)
  structure(at$log_likelihood, df = df, nobs = count, class = "logLik")
}

line_names <- function(table, columns) {
  do.call(paste, unname(lapply(table[intersect(columns, names(table))], as.character)))
}

# A value for each line of the table, as a vector; or a matrix, if several columns are observed.
by_row <- function(table, values) {
  names(values) <- line_names(table, c("unit", "time"))
  columns <- split(values, factor(table$observation, unique(table$observation)))
  if (length(columns) == 1) values else do.call(cbind, columns)
}

fitted.plait_fit <- function(object, ...) {
  chkDots(...)
  table <- plait_table(object, "predictive")
  by_row(table, table$mean)
}

residuals.plait_fit <- function(object, type = c("response", "quantile"), ...) {
  chkDots(...)
  table <- plait_table(object, "predictive")
  if (match.arg(type) == "quantile") return(by_row(table, stats::qnorm(table$pit)))
  by_row(table, replace(table$observed - table$mean, which(table[["censoring"]] != 0), NA))
}

simulate.plait_fit <- function(object, nsim = 1, seed = NULL, ...) {
  chkDots(...)
  if (is.null(seed)) seed <- sample.int(.Machine$integer.max, 1)
  table <- plait_replicate(object, nsim, seed)
  series <- table[startsWith(names(table), "series_")]
  if (nsim > 0 && length(series) == 0) input_error("the run gives no series.")
  names(series) <- sub("series", "sim", names(series))
  several <- length(unique(table$observation)) > 1
  rownames(series) <- make.unique(line_names(table, c("unit", "time", if (several) "observation")))
  structure(series, seed = seed)
}

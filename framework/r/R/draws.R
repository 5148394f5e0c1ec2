# A fit in the forms that posterior and bayesplot take.

result_names <- function(fit, draws) {
  setdiff(names(draws)[-(1:2)], unlist(plait_info(fit)$diagnostic_columns))
}

posterior_draws <- function(fit) {
  info <- plait_info(fit)
  if (length(info$variables) == 0) {
    what <- if (is.null(info[["backtest"]])) "a search for the maximum" else "a backtest"
    input_error(what, " has no posterior. summary() has its result.")
  }
  plait_draws(fit)
}

as.array.plait_fit <- function(x, ...) {
  draws <- posterior_draws(x)
  variables <- result_names(x, draws)
  # With every parameter fixed there are no results, and the sampler's columns are all there is.
  if (length(variables) == 0) variables <- names(draws)[-(1:2)]
  chains <- split(seq_len(nrow(draws)), draws$.chain)
  shortest <- min(lengths(chains))
  if (shortest < max(lengths(chains))) {
    host_warning(
      "The chains have from ", shortest, " to ", max(lengths(chains)), " draws, so each is cut to ",
      "its first ", shortest, ". plait_resume() finishes the run."
    )
  }
  rows <- unlist(lapply(chains, utils::head, shortest))
  array(
    as.matrix(draws[rows, variables]), c(shortest, length(chains), length(variables)),
    list(iteration = NULL, chain = NULL, variable = variables)
  )
}

fit_as_draws <- function(x, ...) {
  draws <- as.array(x)
  units <- unlist(plait_info(x)[c("units", "dimensions")])
  dimnames(draws)$variable <- posterior_names(dimnames(draws)$variable, as.character(units))
  posterior::as_draws_array(whole_correlations(draws, with_prior(x, "lkj")))
}

fit_pp_check <- function(object, fun = bayesplot::ppc_ribbon, observation = NULL, series = 100,
                         ...) {
  table <- plait_replicate(object, series)
  drawn <- startsWith(names(table), "series_")
  if (!any(drawn)) input_error("the run gives no series to hold against its data.")
  names <- unique(table$observation)
  if (is.null(observation)) observation <- names[1]
  if (!isTRUE(observation %in% names)) input_error("observation: expected one of ", toString(names))
  table <- table[table$observation == observation & !is.na(table$observed), ]
  match.fun(fun)(table$observed, unname(t(as.matrix(table[drawn]))), ...)
}

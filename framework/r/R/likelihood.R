# A filter in this process, through the C interface of plait/likelihood.h.

# The C functions give a failure as its status and its message.
checked <- function(result) {
  if (is.list(result)) host_error(as_utf8(result[[2]]), result[[1]])
  result
}

open_likelihood <- function(job, changes, plugins, tables) {
  library <- file.path(plait_home(), "lib", "libplait.so.1")
  checked(.Call(
    c_open_likelihood, library, as_bytes(job), as.character(changes), plugins,
    tables[["data"]], tables[["data.covariates"]]
  ))
}

# A list's vector `rate` gives `rate[1]`, `rate[2]` and so on.
flattened <- function(parameters, known) {
  if (all(lengths(parameters) == 1) && all(names(parameters) %in% known)) {
    return(stats::setNames(unlist(parameters, use.names = FALSE), names(parameters)))
  }
  entries <- Map(function(name, values) {
    parts <- known[known == name | startsWith(known, paste0(name, "["))]
    if (length(parts) == 0) parts <- rep(name, length(values))
    if (length(parts) != length(values)) input_error(name, " needs ", length(parts), " values.")
    stats::setNames(values, parts)
  }, names(parameters), parameters)
  unlist(unname(entries))
}

# A value for every parameter of the model, in its order.
all_values <- function(parameters, fixed, free) {
  if (is.list(parameters)) parameters <- flattened(parameters, names(fixed))
  if (length(parameters) > 0 && !is.numeric(parameters)) input_error("expected numbers.")
  if (is.null(names(parameters))) {
    if (length(parameters) != length(free)) {
      input_error("expected values for ", toString(free), ", but got ", length(parameters), ".")
    }
    names <- free
  } else {
    names <- names(parameters)
  }
  places <- match(names, names(fixed))
  if (anyNA(places)) {
    unknown <- names[is.na(places)][1]
    input_error("there is no parameter \"", unknown, "\". There are: ", toString(names(fixed)), ".")
  }
  fixed[places] <- parameters
  fixed
}

# The function holds these alone, so they are all that is serialised with it.
likelihood_function <- function(handle, job, plugins, tables, fixed, free) {
  list(handle, job, plugins, tables, fixed, free)
  function(parameters = numeric(), seed = NULL) {
    values <- all_values(parameters, fixed, free)
    if (is.null(seed)) seed <- floor(stats::runif(1) * 2^32)
    # A handle does not survive saveRDS(), or the trip to a worker.
    if (!.Call(c_is_open, handle)) handle <<- open_likelihood(job, NULL, plugins, tables)
    checked(.Call(c_evaluate_likelihood, handle, values, seed))
  }
}

plait_likelihood <- function(model, data = NULL, ..., particles = NULL, filter = NULL,
                             plugin_path = NULL) {
  sampler <- list(plugin = "filter")
  sampler$filter <- filter
  sampler$particles <- particles
  job <- new_job(model, list(data = data, sampler = sampler, ...))
  if (!all(names(job$tables) %in% c("data", "data.covariates"))) {
    input_error("data.covariates: a likelihood takes the tables of a list as files.")
  }
  plugins <- folders_of(plugin_path)
  handle <- open_likelihood(c(job$file, job$text), job$changes, plugins, job$tables)
  described <- jsonlite::parse_json(as_utf8(.Call(c_describe_likelihood, handle)), TRUE)
  lapply(described$warnings, host_warning)
  all <- described$parameters
  numbers <- function(values, otherwise) {
    stats::setNames(replace(as.double(values), is.na(values), otherwise), all$name)
  }
  free <- as.logical(all$free)
  structure(
    likelihood_function(
      handle, described$job, plugins, job$tables, numbers(all$value, NA), all$name[free]
    ),
    class = c("plait_likelihood", "function"),
    filter = described$filter,
    lower = numbers(all$lower, -Inf)[free],
    upper = numbers(all$upper, Inf)[free]
  )
}

print.plait_likelihood <- function(x, ...) {
  free <- names(attr(x, "lower"))
  cat("Plait likelihood of ", if (length(free) > 0) toString(free) else "no free parameter", "\n",
      sep = "")
  invisible(x)
}

# A call's arguments as a job and the changes to it, which the host applies and checks.

table_title <- function(key) if (key == "data") "the data" else "the table of covariates"

plait_model <- function(text, constants = NULL) {
  if (!is.character(text) || anyNA(text)) input_error("text: expected a model's equations.")
  model <- list(text = paste(as_utf8(text), collapse = "\n"))
  if (length(constants) > 0) model$constants <- lapply(constants, as_values)
  structure(model, class = "plait_model")
}

plain <- function(value, key) {
  if (is_time(value)) return(format_times(value))
  if (is.null(value)) return(NULL)
  if (is.list(value)) return(lapply(value, plain, key))
  if (!is.atomic(value)) input_error(key, ": a job cannot hold a ", class(value)[1], ".")
  if (anyNA(value) || any(is.infinite(value))) input_error(key, ": a job cannot hold NA or Inf.")
  if (is.matrix(value)) return(plain(lapply(unname(asplit(value, 1)), \(row) I(c(row))), key))
  if (is.character(value)) value[] <- as_utf8(value)
  if (is.double(value)) json_numbers(value) else value
}

# jsonlite writes no more than 15 digits.
json_numbers <- function(values) {
  text <- paste(format_numbers(as.vector(values)), collapse = ",")
  alone <- length(values) == 1 && !inherits(values, "AsIs")
  structure(if (alone) text else paste0("[", text, "]"), class = "json")
}

as_json <- function(value, key) {
  value <- plain(value, key)
  json <- jsonlite::toJSON(value, auto_unbox = TRUE, json_verbatim = TRUE, null = "null")
  as_bytes(as.character(json))
}

# A plugin's name has neither a point nor a slash.
names_file <- function(value) is_string(value) && grepl("[./]", value, useBytes = TRUE)

is_options <- function(value) is.list(value) && !is.data.frame(value) && !is_time(value)

# A job's "model", with its file named in a way that holds in any folder.
anchored <- function(model) {
  if (names_file(model)) return(absolute(model))
  if (!is.list(model)) return(model)
  if (!is.null(model[["file"]])) model$file <- absolute(model[["file"]])
  if (length(model[["constants"]]) > 0) model$constants <- lapply(model$constants, as_values)
  if (names_file(model[["plugin"]])) model$plugin <- absolute(model[["plugin"]])
  model
}

add_change <- function(job, key, text) {
  job$changes <- c(job$changes, paste0(as_bytes(key), "=", text))
  job
}

change_each <- function(job, values, prefix = "") {
  keys <- names(values)
  if (length(values) > 0 && (is.null(keys) || !all(nzchar(keys)))) {
    input_error("each of the job's keys needs a name", sub("(.*)[.]", ", in \\1", prefix), ".")
  }
  for (k in seq_along(values)) job <- change(job, paste0(prefix, keys[k]), values[[k]])
  job
}

change_table <- function(job, key, value) {
  options <- if (is_options(value)) value else list(file = value)
  source <- options[["file"]]
  options$file <- NULL
  if (is_string(source)) {
    job$tables[[key]] <- NULL
    job <- add_change(job, paste0(key, ".file"), absolute(source))
  } else if (!is.null(source)) {
    job$tables[[key]] <- as_csv(source)
    options <- c(csv_layout, if (is_series(source)) list(time = "time"), options)
  }
  change_each(job, options, paste0(key, "."))
}

# Each is the name of a column, a table, or a table's options.
change_sources <- function(job, key, sources) {
  entries <- vapply(sources, \(source) if (is_string(source)) as_json(source, key) else "{}", "")
  job <- add_change(job, key, paste0("[", paste(entries, collapse = ","), "]"))
  for (k in which(entries == "{}")) job <- change_table(job, paste0(key, ".", k), sources[[k]])
  job
}

gives_sources <- function(key, value) {
  key == "data.covariates" && is_options(value) && is.null(names(value))
}

gives_table <- function(key, value) {
  key == "data" || key == "data.covariates" && !is.character(value)
}

# Options with no plugin change some of what the job has, and do not replace it.
gives_entries <- function(key, value) {
  key == "parameters" || key == "sampler" && is.list(value) && is.null(value[["plugin"]])
}

change <- function(job, key, value) {
  if (gives_sources(key, value)) return(change_sources(job, key, value))
  if (gives_table(key, value)) return(change_table(job, key, value))
  if (gives_entries(key, value)) return(change_each(job, as.list(value), paste0(key, ".")))
  if (grepl("^(parameters|model[.]constants)[.]", key)) value <- as_values(value)
  if (key == "model.constants") value <- lapply(value, as_values)
  add_change(job, key, as_json(value, key))
}

check_model <- function(model) {
  if (!is_string(model) && !is_options(model)) {
    input_error("model: expected a file's or a plugin's name, plait_model(text), or a job's list.")
  }
  if (is_string(model) && grepl("[{\n]", model, useBytes = TRUE) && !file.exists(model)) {
    input_error("this is not a name. Give a model's text as plait_model(text).")
  }
}

# `file` is that of a job or a model; or else it is NULL, and `text` is the job. `changes` are as
# for --set. `tables` has the CSV of "data" and of each table of covariates that is in memory.
new_job <- function(model, keys = list()) {
  check_model(model)
  given <- if (is.list(model) && !inherits(model, "plait_model")) model else list(model = model)
  job <- list(tables = list())
  if (names_file(model)) {
    job$file <- absolute(model)
  } else {
    job$text <- as_json(lapply(given[names(given) %in% "model"], anchored), "model")
  }
  given$model <- NULL
  change_each(job, Filter(Negate(is.null), c(given, keys)))
}

# The words that give a job to a command, and the titles for its messages. A job that has no file
# gets one in `scratch`, as does each table that is still in memory.
job_words <- function(job, scratch) {
  file <- job$file
  titles <- character()
  if (is.null(file)) {
    file <- write_text(job$text, file.path(scratch, "job.json"))
    titles[paste0(file, ": ")] <- ""
  }
  for (key in names(job$tables)) {
    table <- write_text(job$tables[[key]], file.path(scratch, paste0(key, ".csv")))
    job <- add_change(job, paste0(key, ".file"), table)
    titles[table] <- table_title(key)
  }
  list(words = c(file, flags(set = job$changes)), titles = titles)
}

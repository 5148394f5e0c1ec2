# How Plait reads a table, with no model.

plait_data <- function(table, ..., quiet = FALSE, plugin_path = NULL) {
  if (is.null(table)) input_error("give a file's name, a data frame, a matrix or a time series.")
  scratch <- new_folder()
  on.exit(unlink(scratch, recursive = TRUE))
  job <- job_words(new_job(list(), list(data = list(file = table, ...))), scratch)
  words <- c("data", "-", job$words[-1], flags(plugin_path = folders_of(plugin_path)))
  file <- file.path(scratch, "rows.csv")
  call_host(c(words, "--rows"), out = file, titles = job$titles)
  again <- function(...) suppressWarnings(call_host(c(words, ...)), classes = "plait_warning")
  if (!quiet) cat(again())
  invisible(structure(read_table(file), seen = jsonlite::fromJSON(again("--json"))))
}

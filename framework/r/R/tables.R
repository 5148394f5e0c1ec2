# Data frames, matrices and series to the CSV that Plait reads, and its own CSV to data frames.

# The data's options that say how `as_csv` writes, so that none of it is guessed.
csv_layout <- list(separator = ",", decimal = ".", header = TRUE, skip = 0, sheet = "")
label_columns <- c("state", "observation", "kind", "name")
# Those that may come before "time" in one of Plait's own tables.
key_columns <- c("unit", "scenario", "draw", "origin", "horizon")

is_series <- function(table) inherits(table, c("ts", "zoo"))

quoted <- function(text) paste0("\"", gsub("\"", "\"\"", as_utf8(text), fixed = TRUE), "\"")

as_cells <- function(values, name) {
  if (is.list(values) && !is_time(values) || NCOL(values) != 1) {
    input_error("data: the column \"", name, "\" does not hold one value in each row.")
  }
  cells <- if (is_time(values)) {
    format_times(values)
  } else if (is.character(values) || inherits(values, c("factor", "integer64"))) {
    quoted(as.character(values))
  } else {
    format_numbers(as.double(values))
  }
  cells[is.na(values)] <- "NA"
  cells
}

# A first column with no name may be the time, and is never observed. Names of rows are given as
# one if each has a year, a fraction, a date with a short year, or a time of day.
timed_names <- function(names) {
  like <- "[0-9]{4}|[0-9][.][0-9]|[0-9][-/][0-9]+[-/][0-9]|[A-Za-z]{3}-[0-9]{2}|[0-9]:[0-9]{2}"
  if (length(names) > 0 && all(grepl(like, names))) stats::setNames(list(names), "")
}

as_columns <- function(table) {
  if (is.data.frame(table)) return(c(timed_names(rownames(table)), as.list(table)))
  if (!is.atomic(table) || length(dim(table)) > 2) {
    input_error("data: expected a file's name, a data frame, a matrix, a vector or a time series.")
  }
  values <- if (is.factor(table)) as.character(table) else unclass(table)
  values <- matrix(values, NROW(table), NCOL(table))
  columns <- lapply(seq_len(ncol(values)), function(k) values[, k])
  names(columns) <- if (is.null(colnames(table))) paste0("V", seq_along(columns)) else
    colnames(table)
  if (is_series(table)) return(c(list(time = stats::time(table)), columns))
  c(timed_names(if (is.matrix(table)) rownames(table) else names(table)), columns)
}

as_csv <- function(table) {
  columns <- as_columns(table)
  cells <- unname(Map(as_cells, columns, names(columns)))
  header <- paste(quoted(names(columns)), collapse = ",")
  paste0(c(header, do.call(paste, c(cells, sep = ","))), "\n", collapse = "")
}

# Without the apostrophe that keeps a spreadsheet from running the text.
unguarded <- function(text) sub("^'([-=+@\t\r])", "\\1", text)

# Numbers, dates or times if all the cells are such.
from_cells <- function(cells) {
  numbers <- parse_numbers(cells)
  if (!anyNA(numbers[!is.nan(numbers)])) return(replace(numbers, is.nan(numbers), NA))
  if (!all(grepl("^\\d{4}-\\d\\d-\\d\\d(T[0-9:.]+)?$", cells))) return(unguarded(cells))
  if (all(nchar(cells) == 10)) return(as.Date(cells))
  padded <- paste0(cells, substring("0000-00-00T00:00:00", nchar(cells) + 1))
  as.POSIXct(padded, "UTC", format = "%Y-%m-%dT%H:%M:%OS")
}

# The places of the columns that hold names, even if those look like numbers.
text_columns <- function(header) {
  if (identical(utils::tail(header, 3), c("output_type", "output_type_id", "value"))) {
    return(which(header %in% c("target", "location")))
  }
  if (identical(header[1:2], c("scenario", "name"))) return(1:2)
  time <- which(!header %in% key_columns)[1]
  if (!identical(header[time], "time") || !header[time + 1] %in% label_columns) return(integer())
  which(utils::head(header, time + 2) %in% c("unit", "scenario", label_columns))
}

read_table <- function(file) {
  force(file)
  table <- tryCatch(
    utils::read.csv(
      file,
      colClasses = "character", na.strings = character(), check.names = FALSE, fill = FALSE,
      encoding = "UTF-8"
    ),
    error = function(error) input_error(file, " is damaged: ", conditionMessage(error))
  )
  header <- names(table)
  texts <- text_columns(header)
  for (k in seq_along(table)) {
    table[[k]] <- if (k %in% texts) unguarded(table[[k]]) else from_cells(table[[k]])
    if (header[k] %in% c(".chain", ".iteration")) table[[k]] <- as.integer(table[[k]])
  }
  stats::setNames(table, unguarded(header))
}

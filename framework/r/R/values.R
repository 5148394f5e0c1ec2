# The values of constants and parameters, which may be tables with labels.

# The options that say how a table in a job is written, so that none of it is guessed.
in_job <- function(cells, ...) {
  frame <- structure(cells, class = "data.frame", row.names = seq_along(cells[[1]]))
  list(table = as_csv(frame), separator = ",", decimal = ".", header = TRUE, ...)
}

with_row_names <- function(labels, columns) {
  c(if (!is.null(labels)) stats::setNames(list(labels), ""), columns)
}

matrix_in_job <- function(value) {
  columns <- lapply(seq_len(ncol(value)), function(k) as.vector(value[, k]))
  in_job(with_row_names(rownames(value), stats::setNames(columns, colnames(value))))
}

has_labels <- function(value) {
  if (!is.matrix(value)) return(length(value) > 1 && !is.null(names(value)))
  square <- nrow(value) == ncol(value)
  min(dim(value)) > 1 && !is.null(colnames(value)) && (square || !is.null(rownames(value)))
}

# A data frame, or a matrix or a vector with names, as a table in the job; and a file's name as a
# full path.
as_values <- function(value) {
  if (is.data.frame(value)) {
    labels <- attr(value, "row.names")
    return(in_job(with_row_names(if (is.character(labels)) labels, as.list(value))))
  }
  if (is.list(value) && !is.null(value[["file"]])) {
    file <- value[["file"]]
    value$file <- NULL
    table <- if (is_string(file)) list(file = absolute(file)) else as_values(file)
    return(utils::modifyList(as.list(table), value))
  }
  if (!is.numeric(value) || !has_labels(value)) return(value)
  if (is.matrix(value)) return(matrix_in_job(value))
  in_job(with_row_names(names(value), list(value = as.vector(value))), column = "value")
}

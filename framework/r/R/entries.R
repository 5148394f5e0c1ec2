# The columns of draws.csv as the entries of vectors and matrices.

# Those of `known` that are wanted, in the order asked for. "dead" chooses dead[1], dead[2]...
chosen <- function(known, wanted, argument) {
  known <- unique(known)
  if (is.null(wanted)) return(known)
  found <- lapply(as_utf8(as.character(wanted)), function(name) {
    own <- known[which(known == name | startsWith(known, paste0(name, "[")))]
    if (length(own) > 0) return(own)
    input_error(argument, ": there is no \"", name, "\". There are: ", toString(known, 400), ".")
  })
  if (length(found) == 0) input_error(argument, ": expected at least one.")
  unique(unlist(found))
}

# Those of the names, such as S[London,young], that belong to one of these labels of a dimension.
with_labels <- function(names, labels) {
  indices <- gsub("[][]", ",", names)
  found <- lapply(as_utf8(labels), function(label) {
    own <- names[grepl(paste0(",", gsub("[][]", ",", label), ","), indices, fixed = TRUE)]
    if (length(own) > 0) return(own)
    input_error("units: this run is not of a panel, and no name has \"", label, "\".")
  })
  intersect(names, unlist(found))
}

# The parameters that a run's job gives this prior.
with_prior <- function(fit, family) {
  if (!has_file(fit, "job.json")) return(character())
  priors <- jsonlite::parse_json(read_text(fit_file(fit, "job.json")))$parameters
  as.character(names(Filter(function(each) is.list(each) && identical(each$prior, family), priors)))
}

# A[1][2] as A[1,2], which posterior takes for a matrix. It would also split a unit's label at a
# comma, so that becomes a semicolon.
posterior_names <- function(names, units) {
  units <- grep(",", units, fixed = TRUE, value = TRUE)
  for (unit in units[order(-nchar(units))]) {
    names <- sub(paste0("[", unit), paste0("[", chartr(",", ";", unit)), names, fixed = TRUE)
  }
  gsub("][", ",", names, fixed = TRUE)
}

# Adds the diagonal and the upper triangle of each of these matrices to an array of draws.
whole_correlations <- function(draws, matrices) {
  names <- dimnames(draws)$variable
  pattern <- "^(.*[[,])([^,]+),([^,]+)\\]$"
  lower <- grep(pattern, names[sub("\\[.*", "", names) %in% matrices], value = TRUE)
  if (length(lower) == 0) return(draws)
  diagonal <- unique(c(sub(pattern, "\\1\\3,\\3]", lower), sub(pattern, "\\1\\2,\\2]", lower)))
  whole <- draws[, , c(names, lower, rep(lower[1], length(diagonal))), drop = FALSE]
  dimnames(whole)$variable <- c(names, sub(pattern, "\\1\\3,\\2]", lower), diagonal)
  whole[, , diagonal] <- 1
  whole
}

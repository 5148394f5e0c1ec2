# Plait reads and writes UTF-8, whatever R's locale is.

as_utf8 <- function(text) {
  Encoding(text[Encoding(text) == "unknown" & validUTF8(text)]) <- "UTF-8"
  enc2utf8(text)
}

# In the C locale, R would hand marked text to the system with "<U+00E9>" in place of each accent.
as_bytes <- function(text) {
  marked <- Encoding(text) != "unknown"
  text[marked] <- enc2utf8(text[marked])
  Encoding(text) <- "unknown"
  text
}

is_string <- function(value) is.character(value) && length(value) == 1 && !is.na(value)

absolute <- function(path) {
  if (!is_string(path) || !nzchar(path)) input_error("expected the name of one file or folder.")
  path <- path.expand(as_bytes(path))
  if (startsWith(path, "/")) path else paste0(getwd(), "/", path)
}

write_text <- function(text, file = tempfile()) {
  writeBin(charToRaw(text), file)
  file
}

read_text <- function(file) as_utf8(rawToChar(readBin(file, "raw", file.size(file))))

# R's own reader can miss the last bit of a number. The result is NA for text that is not one.
parse_numbers <- function(text) .Call(c_parse_numbers, text)

format_numbers <- function(values) {
  text <- sprintf("%.15g", values)
  inexact <- which(parse_numbers(text) != values)
  text[inexact] <- sprintf("%.17g", values[inexact])
  text
}

format_times <- function(times) {
  if (inherits(times, "Date")) return(format(times, "%Y-%m-%d"))
  seconds <- as.numeric(as.POSIXct(times))
  microseconds <- round(seconds %% 1 * 1e6)
  whole <- .POSIXct(floor(seconds) + microseconds %/% 1e6, "UTC")
  sprintf("%s.%06.0f", format(whole, "%Y-%m-%dT%H:%M:%S"), microseconds %% 1e6)
}

is_time <- function(value) inherits(value, c("Date", "POSIXt"))

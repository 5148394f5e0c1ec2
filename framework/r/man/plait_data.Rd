\name{plait_data}
\alias{plait_data}
\title{See How a Table Is Read}
\description{
  Prints the time column and its spacing, the series, the units, what is missing, and each guess
  that was made. It needs no model.
}
\usage{
plait_data(table, ..., quiet = FALSE, plugin_path = NULL)
}
\arguments{
  \item{table}{A file's name, a data frame, a matrix, a vector or a time series.}
  \item{...}{The data's options, such as \code{where = list(town = "Ayr")}.}
  \item{quiet}{Whether to print nothing.}
  \item{plugin_path}{Folders in which to look for plugins first.}
}
\value{Invisibly, a data frame of the rows as they were read. Its attribute \code{seen} is a list of
  what is printed.}
\examples{
has_host <- !inherits(try(plait_home(), silent = TRUE), "try-error")
if (has_host) plait_data(ldeaths, from = 1975, to = 1975.25)
}

\name{plait_run}
\alias{plait_run}
\alias{plait_profile}
\alias{plait_simulate}
\alias{plait_model}
\alias{plait}
\alias{plait-package}
\title{Fit, Profile or Simulate a State-Space Model}
\description{
  \code{plait_run} fits a model by any sampler. \code{plait_profile} profiles the likelihood of one
  parameter. \code{plait_simulate} simulates data, and draws from its prior any parameter that has
  no value. Each runs the \command{plait} program, so a plugin that crashes cannot end R.
}
\usage{
plait_run(model, data = NULL, ..., out = NULL, force = FALSE, threads = NULL,
          quiet = FALSE, plugin_path = NULL)

plait_profile(model, data = NULL, ..., parameter, span = NULL, points = NULL,
              level = NULL, out = NULL, force = FALSE, threads = NULL,
              quiet = FALSE, plugin_path = NULL)

plait_simulate(model, steps, ..., series = NULL, prior = FALSE, truth = FALSE,
               plot = NULL, units = NULL, force = FALSE, plugin_path = NULL)

plait_model(text, constants = NULL)
}
\arguments{
  \item{model}{A model's file, a plugin's name, a \code{plait_model}, a job's file, or a job as a
    list.}
  \item{data}{A data frame, matrix, vector, time series or file's name. Or a list of the data's
    options, such as \code{start} and \code{columns}, with one of those as its \code{file}. Its
    \code{covariates} are the names of columns, or a table in the same way.}
  \item{...}{The job's keys, such as \code{sampler}, \code{parameters}, \code{chains},
    \code{warmup}, \code{draws}, \code{until_ess} and \code{seed}. An object of JSON is a named
    list, and \code{I(x)} keeps a vector of one entry a list. \code{parameters}, and a
    \code{sampler} with no \code{plugin}, change only the entries that they name.}
  \item{out}{The folder to write. By default a temporary one, which outlives R only if the run did
    not end.}
  \item{units}{The number of units to give a panel, in place of those of the data.}
  \item{force}{Whether to replace a run that is in \code{out}, or the file \code{plot}.}
  \item{threads}{The most to use. The draws do not depend on it.}
  \item{quiet}{Whether to hide the progress.}
  \item{plugin_path}{Folders in which to look for plugins first.}
  \item{parameter}{The name of the parameter to profile.}
  \item{span}{Its lowest and highest values. By default, a little beyond the interval.}
  \item{points}{About how many values to try.}
  \item{level}{The interval's confidence level. By default, 0.95.}
  \item{steps}{The number of rows to simulate.}
  \item{series}{The number of series, which the first column then numbers from 1.}
  \item{prior}{Whether to draw every free parameter from its prior, even one with an \code{init}.}
  \item{truth}{Whether to give the states and the parameters too.}
  \item{plot}{A file for the page that plots the series.}
  \item{text}{A model's equations, as in a \file{.plait} file.}
  \item{constants}{A named list, which gives or replaces constants of the text. A data frame, or a
    vector or a matrix with names, is matched by label to the model's dimensions.}
}
\details{
  Numbers reach the model exactly, and \code{NA} is a missing value. Dates come back as dates, and
  times in UTC. A time series has the times of \code{\link{time}}.

  A bad job, table or plugin raises a \code{plait_input_error}, which is a \code{plait_error} like
  any other failure. Warnings have the class \code{plait_warning}. An interrupt saves the run, and
  says how to resume it.
}
\value{A \code{\link{plait_fit}}. \code{plait_simulate} gives a data frame; or with \code{truth},
  a list of \code{data}, \code{states} (if the model has any) and \code{parameters}.}
\seealso{\code{vignette("outbreak", "plait")}. \code{plait_command("list")} shows the samplers.}
\examples{
level <- plait_model("
  parameters { drift ~ uniform(0, 200); noise ~ uniform(0, 300) }
  initial { x ~ normal(1000, 500) }
  transition { x ~ normal(x, drift) }
  observation { flow ~ normal(x, noise) }
")
has_host <- !inherits(try(plait_home(), silent = TRUE), "try-error")
if (has_host) {
  fit <- plait_run(level, data = Nile, seed = 1, threads = 1)
  print(fit)
  plait_simulate(level, 5, parameters = c(drift = 40, noise = 120), seed = 1)
}
}

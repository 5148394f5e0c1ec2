\name{plait_likelihood}
\alias{plait_likelihood}
\title{A Model's Log-Likelihood as a Function}
\description{
  Runs a filter in R's own process, for \code{\link{optim}} or a sampler of your own. A plugin that
  crashes here does end R. The function can be saved, or sent to a cluster's workers.
}
\usage{
plait_likelihood(model, data = NULL, ..., particles = NULL, filter = NULL,
                 plugin_path = NULL)
}
\arguments{
  \item{model, data, ..., plugin_path}{As for \code{\link{plait_run}}. Priors only tell the free
    parameters from the fixed.}
  \item{particles}{Their number. By default 1,024, or none if the model has an exact filter.}
  \item{filter}{A filter's name, or a list of its options.}
}
\value{
  A \code{function(parameters, seed = NULL)}. It gives the log of an unbiased estimate of the
  likelihood, or \code{-Inf} outside the model's range. Its attribute \code{filter} names the
  filter that it runs, and \code{lower} and \code{upper}
  name the free parameters, with the ends of their open intervals.

  \code{parameters} has their values, in that order or by name. By name, a fixed parameter may be
  changed, and a list may give a vector whole. One \code{seed} gives one result. With none, each
  call draws one from R's generator.
}
\examples{
has_host <- !inherits(try(plait_home(), silent = TRUE), "try-error")
if (has_host) {
  likelihood <- plait_likelihood("linear-gaussian", data = Nile)
  optim(c(transition_sd = 50, observation_sd = 100), likelihood, control = list(fnscale = -1))$par
}
}

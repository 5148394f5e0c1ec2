\name{plait_command}
\alias{plait_command}
\title{Run Any Command of the Host}
\description{
  \code{plait_command("compare", "job.json", samplers = "pmmh,particle-gibbs", force = TRUE)} is
  \command{plait compare job.json --samplers pmmh,particle-gibbs --force}.
}
\usage{
plait_command(...)
}
\arguments{
  \item{...}{The command's words, and by name its flags. A vector repeats its flag. A fit stands for
    its folder. A \code{\link{plait_model}} or a list stands for a job's file, and a table or a time
    series for a data file; those files last as long as the session.}
}
\value{The command's output, which it also prints.}
\examples{
has_host <- !inherits(try(plait_home(), silent = TRUE), "try-error")
if (has_host) plait_command("describe", "pmmh")
}

\name{install_plait}
\alias{install_plait}
\alias{plait_home}
\title{Install or Find the Host}
\description{
  The host is the \command{plait} program with its plugins. \code{install_plait} puts one under
  \code{tools::R_user_dir("plait")}, with no need for root. An earlier one is replaced only once the
  new one runs.

  \code{plait_home} looks in the environment variable \env{PLAIT_HOME}, then for what
  \code{install_plait} installed, and then for a \command{plait} on the path.
}
\usage{
install_plait(source = NULL, ref = NULL, cores = getOption("mc.cores", 2L),
              cmake_args = NULL, quiet = FALSE)

plait_home()
}
\arguments{
  \item{source}{A wheel (\file{.whl}), which is only unpacked; or Plait's git URL or a folder with
    its source, which is compiled and needs the libraries of \command{scripts/setup build}. By
    default, the URL and commit from which \code{remotes::install_git} installed this package.}
  \item{ref}{A branch, tag or commit to build.}
  \item{cores}{The number of compilers to run at once.}
  \item{cmake_args}{Further arguments for CMake, such as \code{"-DPLAIT_MPI=OFF"}.}
  \item{quiet}{Whether to hide the build's output.}
}
\value{The folder that holds \file{bin/plait}.}
\examples{
try(plait_home())
\dontrun{
install_plait("~/src/plait")
}
}

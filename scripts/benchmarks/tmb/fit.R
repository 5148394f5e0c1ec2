# Prints TMB's maximum and its CPU seconds, with standard errors, for each of three fits.
# Usage: Rscript fit.R SOURCE DATA

arguments <- commandArgs(trailingOnly = TRUE)
stem <- tools::file_path_sans_ext(arguments[1])
name <- basename(stem)
if (!file.exists(paste0(stem, ".so"))) {
  invisible(TMB::compile(arguments[1], flags = "-O2", framework = "TMBad"))
}
dyn.load(TMB::dynlib(stem))

table <- read.csv(arguments[2])
y <- as.matrix(if (name == "stocks") table else table[-1])
fixed <- switch(name,
  thetalog = c(-2, 0, 6, -3, -3),
  track = c(-1, 0, -1, 2),
  stocks = c(rep(c(1.5, -1.5, 0), each = 4), rep(0, 6))
)
states <- switch(name,
  thetalog = y,
  track = cbind(y, 0, 0),
  stocks = 0 * y
)
for (repetition in 1:3) {
  cost <- system.time({
    model <- TMB::MakeADFun(
      list(y = y, times = table[[1]]), list(fixed = fixed, x = states),
      random = "x", DLL = name, silent = TRUE
    )
    found <- nlminb(model$par, model$fn, model$gr)
    TMB::sdreport(model)
  })
  cat("fit", sprintf("%.6f", -found$objective), cost[["user.self"]] + cost[["sys.self"]], "\n")
}

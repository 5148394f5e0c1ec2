# Loads a run into posterior and coda without Plait's R package.
# Usage: Rscript load_run.R DIR, or source() it.

# Without check.names = FALSE, R would turn x[1] into x.1.
read_run_csv <- function(folder, name) read.csv(file.path(folder, name), check.names = FALSE)

# The chains of an interrupted run differ in length, so each is cut to the shortest.
cut_chains <- function(draws) draws[draws$.iteration <= min(table(draws$.chain)), ]

load_posterior <- function(folder) {
  posterior::as_draws_df(cut_chains(read_run_csv(folder, "draws.csv")))
}

load_coda <- function(folder) {
  draws <- cut_chains(read_run_csv(folder, "draws.csv"))
  chains <- split(draws[-(1:2)], draws$.chain)
  coda::mcmc.list(lapply(chains, function(chain) coda::mcmc(as.matrix(chain, FALSE))))
}

# The paths of a run with --keep-paths.
load_paths <- function(folder) {
  files <- file.path("paths", list.files(file.path(folder, "paths"), "^chain-.*csv$"))
  paths <- do.call(rbind, lapply(files, read_run_csv, folder = folder))
  posterior::as_draws_df(cut_chains(paths[order(paths$.chain, paths$.iteration), ]))
}

if (sys.nframe() == 0) {
  folder <- commandArgs(trailingOnly = TRUE)[1]
  print(posterior::summarise_draws(load_posterior(folder)))
  print(summary(load_coda(folder)))
}

level <- "
parameters { drift ~ uniform(0, 5); noise ~ uniform(0, 5) }
initial { x ~ normal(0, 2) }
transition { x ~ normal(x, drift) }
observation { y ~ normal(x, noise) }
"
frame <- data.frame(date = as.Date("2024-02-27") + 0:4, y = c(0.4, -1.2, NA, 0.9, 1.5))

needs_host <- function() {
  skip_if(inherits(try(plait_home(), silent = TRUE), "try-error"), "no host is installed")
}

# Folders of Plait's own source and build, which its test command names.
needs_folder <- function(variable) {
  skip_if(!nzchar(Sys.getenv(variable)), paste(variable, "is not set"))
  Sys.getenv(variable)
}

calmly <- function(code) suppressWarnings(code, classes = "plait_warning")

brief_run <- function(model = plait_model(level), data = frame, ..., draws = 50) {
  needs_host()
  calmly(plait_run(
    model, data, ...,
    chains = 2, warmup = 50, draws = draws, seed = 1, threads = 1, quiet = TRUE
  ))
}

bytes_of <- function(folder, name) readBin(file.path(folder, name), "raw", 1e8)

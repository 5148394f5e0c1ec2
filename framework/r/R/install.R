# The layout is that of the wheel, whose program finds its libraries in plait.libs.
home_in <- function(folder) file.path(folder, "plait", "host")

run_tool <- function(program, words, quiet, advice = NULL) {
  if (!nzchar(Sys.which(program))) {
    host_error(paste0("install_plait() needs ", program, ". Install it, or give a wheel."))
  }
  result <- processx::run(
    program, words,
    echo = !quiet, stderr_to_stdout = TRUE, error_on_status = FALSE, cleanup_tree = TRUE
  )
  if (result$status == 0) return(invisible())
  lines <- utils::tail(strsplit(result$stdout, "\n", fixed = TRUE)[[1]], 20)
  host_error(paste(c(paste(program, "failed:"), lines, advice), collapse = "\n"))
}

unpack_wheel <- function(wheel, stage) {
  if (!file.exists(wheel)) input_error("there is no file ", wheel, ".")
  utils::unzip(wheel, exdir = stage)
  Sys.chmod(program_in(home_in(stage)), "0755")
}

build_host <- function(source, ref, stage, cores, cmake_args, quiet) {
  scratch <- new_folder()
  on.exit(unlink(scratch, recursive = TRUE))
  if (dir.exists(source) && is.null(ref)) {
    source <- absolute(source)
  } else {
    run_tool("git", c("clone", "--quiet", "--", path.expand(source), scratch), quiet)
    if (!is.null(ref)) run_tool("git", c("-C", scratch, "checkout", "--quiet", ref, "--"), quiet)
    source <- scratch
  }
  build <- file.path(scratch, "build")
  generator <- if (nzchar(Sys.which("ninja"))) "-GNinja"
  run_tool(
    "cmake", c("-S", source, "-B", build, generator, "-DPLAIT_TESTS=OFF", cmake_args), quiet,
    "On Debian, `scripts/setup build` in Plait's source installs what it needs. A wheel needs none."
  )
  run_tool("cmake", c("--build", build, "--parallel", cores), quiet)
  run_tool("cmake", c("--install", build, "--strip", "--prefix", home_in(stage)), TRUE)
}

install_plait <- function(source = NULL, ref = NULL, cores = getOption("mc.cores", 2L),
                          cmake_args = NULL, quiet = FALSE) {
  if (is.null(source)) {
    # The package remotes records where this package came from.
    origin <- utils::packageDescription("plait")
    source <- origin$RemoteUrl
    if (is.null(ref)) ref <- origin$RemoteSha
  }
  if (!is_string(source)) input_error("give a wheel, Plait's git URL, or a folder with its source.")
  source <- as_bytes(source)
  folder <- tools::R_user_dir("plait")
  stage <- tempfile("new-", folder)
  if (!dir.create(stage, recursive = TRUE)) host_error(paste0("cannot write in ", folder, "."))
  on.exit(unlink(stage, recursive = TRUE))
  if (endsWith(source, ".whl")) {
    unpack_wheel(source, stage)
  } else {
    build_host(source, ref, stage, cores, cmake_args, quiet)
  }
  # An earlier host is replaced only by one that runs.
  if (!file.exists(program_in(home_in(stage)))) input_error(source, " does not hold Plait.")
  run_tool(program_in(home_in(stage)), "--version", quiet)
  parts <- c("plait", "plait.libs")
  unlink(file.path(folder, parts), recursive = TRUE)
  parts <- intersect(parts, dir(stage))
  file.rename(file.path(stage, parts), file.path(folder, parts))
  invisible(home_in(folder))
}

# Draws one panel for each name, nine to a page.
in_panels <- function(names, draw) {
  before <- graphics::par(mfrow = grDevices::n2mfrow(min(length(names), 9)), mar = c(4, 4, 1, 1))
  on.exit(graphics::par(before))
  if (length(names) > 9 && grDevices::dev.interactive()) {
    asking <- grDevices::devAskNewPage(TRUE)
    on.exit(grDevices::devAskNewPage(asking), add = TRUE)
  }
  lapply(names, draw)
}

finite_range <- function(values) range(values, if (!any(is.finite(values))) 0, finite = TRUE)

plot_traces <- function(fit, wanted) {
  draws <- plait_draws(fit)
  names <- result_names(fit, draws)
  if (length(names) == 0 || !is.null(wanted)) names <- names(draws)[-(1:2)]
  in_panels(chosen(names, wanted, "names"), function(name) {
    limits <- finite_range(draws[[name]])
    plot(range(draws$.iteration), limits, type = "n", xlab = "iteration", ylab = name)
    for (chain in split(draws, draws$.chain)) {
      graphics::lines(chain$.iteration, chain[[name]], col = chain$.chain[1] + 1)
    }
  })
}

# The lines of each chosen name in each chosen unit, by their title.
parts_of <- function(table, wanted = NULL, units = NULL) {
  labels <- table[[intersect(c("state", "observation", "name"), names(table))[1]]]
  titles <- chosen(labels, wanted, "names")
  if (!is.null(table[["unit"]])) {
    titles <- outer(chosen(table$unit, units, "units"), titles, paste, sep = ": ")
    labels <- paste(table$unit, labels, sep = ": ")
  } else if (!is.null(units)) {
    titles <- with_labels(titles, as.character(units))
  }
  if (is.character(table$time)) table$time <- match(table$time, unique(table$time))
  split(table, factor(labels, titles), drop = TRUE)
}

quantile_columns <- function(rows) grep("^q[0-9.]+$", names(rows), value = TRUE)

# The mean, or else the median, in a band for each pair of quantiles from the outermost inwards.
draw_bands <- function(rows, colour) {
  quantiles <- quantile_columns(rows)
  shade <- grDevices::adjustcolor(colour, 0.2)
  alone <- nrow(rows) == 1
  for (k in seq_len(length(quantiles) %/% 2)) {
    edge <- c(rows[[quantiles[k]]], rev(rows[[rev(quantiles)[k]]]))
    graphics::polygon(
      c(rows$time, rev(rows$time)), edge,
      col = shade, border = if (alone) shade else NA, lwd = 8
    )
  }
  middle <- if (is.null(rows[["mean"]])) rows$q50 else rows$mean
  graphics::lines(rows$time, middle, type = if (alone) "p" else "l", col = colour)
}

# A censored value is a triangle at its bound, which points to where the value lies.
draw_data <- function(rows) {
  side <- sign(as.numeric(c(rows[["censoring"]], rows[["censored"]])))
  marks <- if (length(side) > 0) c(6, 20, 2)[side + 2] else 20
  graphics::points(rows$time, rows$observed, pch = marks)
}

# Whether the lines are as far apart as the data's. Totals are not, and dwarf the data.
goes_by_rows <- function(rows, past) {
  before <- unique(as.numeric(past$time))
  ahead <- unique(as.numeric(rows$time))
  gaps <- diff(c(utils::tail(before[before < min(ahead)], 1), ahead))
  isTRUE(stats::median(gaps) < 1.5 * stats::median(diff(before)))
}

draw_scenarios <- function(rows, keyed) {
  names <- unique(rows$scenario)
  # Baselines are grey, so that a scenario has one colour with them and without them.
  changed <- !grepl("^baseline(:|$)", names)
  colours <- rep("grey40", length(names))
  colours[changed] <- rep_len(grDevices::palette.colors()[c(6, 2, 4, 8, 3, 7)], sum(changed))
  Map(draw_bands, split(rows, factor(rows$scenario, names)), colours)
  if (keyed) graphics::legend("topleft", names, col = colours, lty = 1, bty = "n")
}

plot_over_time <- function(fit, type, wanted, units) {
  parts <- parts_of(plait_table(fit, type), wanted, units)
  ahead <- type %in% c("forecast", "scenarios") && has_file(fit, "predictive.csv")
  past <- if (ahead) parts_of(plait_table(fit, "predictive"))
  in_panels(names(parts), function(title) {
    rows <- parts[[title]]
    data <- if (!is.null(rows[["observed"]])) rows else past[[title]]
    if (ahead && !goes_by_rows(rows, data)) data <- NULL
    shown <- unlist(rows[c(quantile_columns(rows), intersect("mean", names(rows)))])
    limits <- finite_range(c(shown, data$observed, if (type == "differences") 0))
    plot(range(c(rows$time, data$time)), limits, type = "n", xlab = "time", ylab = title)
    if (type == "differences") graphics::abline(h = 0, col = "grey40")
    if (!is.null(rows[["scenario"]])) {
      draw_scenarios(rows, title == names(parts)[1])
    } else {
      lapply(if (type == "backtest") split(rows, rows$origin) else list(rows), draw_bands, "black")
    }
    if (!is.null(data)) draw_data(data)
  })
}

plot_profile <- function(fit) {
  table <- plait_table(fit, "profile")
  info <- plait_info(fit)
  plot(table[[1]], table$log_likelihood, xlab = names(table)[1], ylab = "log-likelihood")
  graphics::lines(table[[1]], table$smoothed)
  graphics::abline(v = c(info$interval$lower, info$interval$upper), lty = 2)
}

plot.plait_fit <- function(x, type = c("trace", "states", "predictive", "forecast", "scenarios",
                                       "differences"),
                           names = NULL, units = NULL, ...) {
  chkDots(...)
  type <- match.arg(type)
  info <- plait_info(x)
  if (!is.null(info[["interval"]])) {
    plot_profile(x)
  } else if (!is.null(info[["backtest"]])) {
    plot_over_time(x, "backtest", names, units)
  } else if (type == "trace") {
    plot_traces(x, names)
  } else {
    plot_over_time(x, type, names, units)
  }
  invisible(x)
}

# The data as the model saw them.
seen <- function(data) plait_replicate(brief_run("linear-gaussian", data, draws = 4), 0)

test_that("numbers and missing values survive exactly", {
  set.seed(1)
  values <- c(rnorm(500) * 10^runif(500, -30, 3), 0.1 + 0.2, 5e-324, NA, 1 / 3)
  expect_identical(seen(values)$observed, values)
  expect_identical(seen(c(TRUE, NA, FALSE))$observed, c(1, NA, 0))
})

test_that("odd names survive, in any locale", {
  before <- Sys.getlocale("LC_CTYPE")
  on.exit(Sys.setlocale("LC_CTYPE", before))
  for (locale in c(before, "C")) {
    Sys.setlocale("LC_CTYPE", locale)
    for (name in c("a, \"b\";c", "=1+1", "#n", "NA", "007", "d\u00e9c\u00e8s \u75c5", "a\nb")) {
      table <- stats::setNames(data.frame(1:3, 4:6), c(name, "other"))
      expect_identical(unique(seen(list(file = table, columns = name))$observation), name)
    }
  }
})

test_that("dates, times and series come back as they went", {
  expect_identical(seen(frame)$time, frame$date)
  times <- as.POSIXct("2024-03-31 00:00", "Europe/Paris") + 3600 * 0:4
  for (given in list(times, times + 0.25)) {
    back <- seen(data.frame(at = given, y = frame$y))$time
    expect_s3_class(back, "POSIXct")
    expect_identical(as.numeric(back), as.numeric(given))
  }
  monthly <- ts(frame$y, start = c(2023, 11), frequency = 12)
  expect_identical(seen(monthly)$time, as.numeric(time(monthly)))
  expect_identical(seen(monthly)$observed, frame$y)
  both <- list(file = cbind(a = monthly, b = 2 * monthly), columns = "b")
  expect_identical(seen(both)$observed, 2 * frame$y)
})

test_that("what is no table is refused", {
  expect_error(as_csv(array(0, c(2, 2, 2))), "data frame", class = "plait_input_error")
  expect_error(as_csv(data.frame(y = I(list(1, 2:3)))), "\"y\"", class = "plait_input_error")
})

test_that("a span of a time series has the rows that window() gives", {
  needs_host()
  rows <- plait_data(ldeaths, from = 1975, to = 1975.25, quiet = TRUE)
  expect_identical(rows$V1, as.numeric(window(ldeaths, 1975, 1975.25)))
  expect_identical(nrow(seen(list(file = ldeaths / 1000, from = 1975, to = 1975.25))), 4L)
})

test_that("names of rows are the time if they are dates or years", {
  needs_host()
  times <- function(table) plait_data(table, quiet = TRUE)$time
  days <- as.Date("2024-01-01") + c(0, 1, 4)
  expect_identical(times(data.frame(y = 1:3, row.names = format(days))), days)
  expect_identical(times(c("1990" = 5, "1991" = 6, "1994" = 7)), c(1990, 1991, 1994))
  expect_identical(times(data.frame(y = 1:5)[c(1, 2, 5), , drop = FALSE]), c(1, 2, 3))
  expect_identical(times(data.frame(time = as.difftime(c(0, 1, 9), units = "days"), y = 1:3)),
                   c(0, 1, 9))
  expect_output(rows <- plait_data(frame), "Time: date, from 2024-02-27 to 2024-03-02, every day")
  expect_identical(attr(rows, "seen")$series$missing, 1L)
})

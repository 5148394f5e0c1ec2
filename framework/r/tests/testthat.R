library(testthat)
library(plait)

test_check("plait", stop_on_warning = TRUE)

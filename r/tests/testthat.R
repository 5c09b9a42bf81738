library(testthat)
library(simworkbench)

test_check("simworkbench")

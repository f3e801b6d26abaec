library(testthat)
library(weakrepro)

test_check("weakrepro")

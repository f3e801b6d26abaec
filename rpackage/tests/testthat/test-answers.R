skip_if_not(has_python_package() || nzchar(Sys.getenv("WEAKREPRO_REQUIRE_R")))

sizes <- abs(diff(log(EuStockMarkets)))
fit <- function(x) suppressWarnings(weak_farima(x, c(0, 0)))

test_that("compare finds from the times of a ts how the samples lie", {
  markets <- compare(list(DAX = fit(sizes[, "DAX"]), CAC = fit(sizes[, "CAC"])))
  expect_equal(markets$case, "overlapping")
  expect_gt(markets$pairs$correlation, 0.2)
  expect_equal(markets$table$estimate[1], coef(fit(sizes[, "DAX"]))[["d"]])
  expect_equal(markets$conf_sets$CAC, conf_set(fit(sizes[, "CAC"])))
  periods <- list(before = fit(window(sizes[, "DAX"], end = 1994.999)), after = fit(window(sizes[, "DAX"], start = 1995)))
  expect_equal(compare(periods)$case, "separate")

  plain <- list(DAX = fit(c(sizes[, "DAX"])), CAC = fit(c(sizes[, "CAC"])))
  expect_error(compare(plain), "independent = TRUE")
  expect_equal(compare(plain, independent = FALSE)$pvalue, markets$pvalue)
  expect_error(compare(plain, "ar.L1"), "has no estimate of 'ar.L1'")
  expect_error(compare(unname(plain)), "a name for each")
})

test_that("studies are compared on their answers, and have their methods", {
  studies <- list(Nile = analyse(Nile), rings = analyse(window(treering, 1500)))
  test <- compare(studies)
  expect_equal(test$table$estimate, c(studies$Nile$answer$d, studies$rings$answer$d))
  expect_equal(test$conf_sets$rings, studies$rings$answer$conf_set)
  expect_match(studies$Nile$methods, "We analysed 100 values")
})

test_that("a signal forecasts variances", {
  squares <- 1e4 * sizes[, "DAX"]^2
  ahead <- predict(suppressWarnings(weak_signal(squares, variances = TRUE)), 5)$pred
  expect_true(all(ahead > mean(squares) / 2 & ahead < 5 * mean(squares)))
})

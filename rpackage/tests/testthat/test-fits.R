skip_if_not(has_python_package() || nzchar(Sys.getenv("WEAKREPRO_REQUIRE_R")))

passengers <- log(AirPassengers)
airline <- weak_arma(passengers, c(0, 1, 1), list(order = c(0, 1, 1)), method = "exact")
theirs <- arima(passengers, c(0, 1, 1), c(0, 1, 1))
returns <- diff(log(EuStockMarkets[, "DAX"]))
volatility <- weak_farima(abs(returns), c(0, 1), cov = "hac")

test_that("a fit and its forecasts are those of arima, on the same dates", {
  expect_equal(unname(coef(airline)), unname(coef(theirs)), tolerance = 1e-4)
  expect_equal(AIC(airline), AIC(theirs), tolerance = 1e-4)
  expect_equal(nobs(airline), nobs(theirs))
  expect_equal(predict(airline, 5)[c("pred", "se")], predict(theirs, 5), tolerance = 1e-3)
  expect_equal(window(residuals(airline), 1951), window(residuals(theirs), 1951), tolerance = 1e-2)
  expect_equal(tsp(fitted(airline)), tsp(passengers))
})

test_that("NA is a gap", {
  expect_equal(as.numeric(logLik(weak_arma(presidents, c(1, 0)))), arima(presidents, c(1, 0, 0))$loglik, tolerance = 1e-7)
})

test_that("zoo and xts keep their index, and forecasts continue it", {
  skip_if_not_installed("xts")
  days <- seq(as.Date("2024-01-01"), by = "day", length.out = 140)
  days <- days[!format(days, "%u") %in% 6:7]
  fit <- weak_arma(xts::xts(as.numeric(Nile), days), c(1, 0))
  expect_s3_class(residuals(fit), "xts")
  expect_equal(format(zoo::index(predict(fit, 2)$pred)), c("2024-05-20", "2024-05-21"))
  monthly <- weak_arma(zoo::as.zoo(passengers), c(0, 1, 1), c(0, 1), seasonal_differences = 1, method = "exact")
  expect_equal(coef(monthly), coef(airline))
  expect_equal(as.numeric(zoo::index(predict(monthly)$pred)), 1961)
  hours <- as.POSIXct("2024-03-01", tz = "Europe/Paris") + 3600 * (1:100)
  later <- zoo::index(predict(weak_arma(xts::xts(as.numeric(Nile), hours), c(1, 0)))$pred)
  expect_equal(format(later), format(hours[100] + 3600))
  expect_error(weak_arma(xts::xts(as.numeric(Nile), days[c(1, 1:99)])), "more than once", class = "DataError")
})

test_that("a fit survives saveRDS", {
  saveRDS(volatility, file <- tempfile())
  restored <- readRDS(file)
  expect_identical(restored, volatility)
  expect_equal(predict(restored, 3), predict(volatility, 3))
})

test_that("intervals, summaries, paths and plots", {
  se <- sqrt(diag(vcov(volatility)))
  expect_equal(confint(volatility, method = "wald")[, 2], coef(volatility) + qnorm(0.975) * se)
  profile <- confint(volatility, "d", method = "profile")
  expect_output(print(volatility), sprintf("[%.4f, %.4f]", profile[1], profile[2]), fixed = TRUE)
  expect_equal(coef(summary(volatility))[, "Robust SE"], se)
  paths <- simulate(volatility, 2, seed = 1)
  expect_equal(dim(paths), c(length(returns), 2))
  expect_identical(paths, simulate(volatility, 2, seed = 1))
  expect_equal(sd(paths$sim_1), sd(abs(returns)), tolerance = 0.1)
  expect_true(all(predict(volatility, 3, interval = "adaptive")$lower >= 0))
  grDevices::pdf(NULL)
  expect_identical(plot(volatility), volatility)
  expect_identical(plot(airline), airline)
  grDevices::dev.off()
})

test_that("sandwich gives our hac covariance", {
  skip_if_not_installed("sandwich")
  andrews <- function(fit, ...) sandwich::weightsAndrews(fit, prewhite = FALSE, tol = 0)
  expect_equal(sandwich::vcovHAC(volatility, weights = andrews, adjust = FALSE), vcov(volatility), tolerance = 1e-6)
  expect_equal(dim(sandwich::vcovHAC(airline)), c(2, 2))
  fit <- weak_arma(LakeHuron, c(2, 0), xreg = cbind(year = 1:98), cov = "hac", kernel = "bartlett", bandwidth = 4)
  expect_equal(sandwich::vcovHAC(fit, weights = 1 - 0:3 / 4, adjust = FALSE), vcov(fit), tolerance = 1e-6)
})

test_that("forecast, broom and lmtest take a fit", {
  for (package in c("forecast", "broom", "lmtest")) skip_if_not_installed(package)
  ours <- forecast::forecast(airline)
  expect_equal(ours$upper, forecast::forecast(theirs)$upper, tolerance = 1e-3)
  expect_equal(dim(forecast::accuracy(ours)), c(1, 7))
  expect_equal(broom::tidy(airline, conf.int = TRUE)$conf.low, unname(confint(airline)[, 1]))
  expect_equal(broom::glance(airline)$BIC, airline$bic)
  careful <- weak_arma(lh, c(1, 0), cov = "small-sample")
  expect_equal(lmtest::coeftest(careful)[1, 4], broom::tidy(careful)$p.value)
})

test_that("regressors and regimes go by name", {
  z <- cbind(a = sin(1:98), b = 1:98)
  fit <- weak_arma(LakeHuron, c(1, 0), xreg = z)
  expect_equal(predict(fit, newxreg = z[1:2, 2:1]), predict(fit, newxreg = z[1:2, ]))
  regimes <- factor(rep(c("calm", "storm"), 50))
  switching <- regime_arma(Nile, regimes, c(1, 0))
  expect_named(coef(switching), c("ar.L1[calm]", "ar.L1[storm]"))
  expected <- switching$mean + coef(switching)[[2]] * (Nile[100] - switching$mean)
  expect_equal(as.numeric(predict(switching, regimes = "storm")$pred), expected)
})

test_that("one call makes another package's fit robust", {
  robust <- robustify(theirs)
  expect_equal(unname(coef(robust)), unname(coef(theirs)))
  expect_equal(vcov(robust), vcov(airline), tolerance = 1e-3)
  trend <- time(LakeHuron) - 1920
  expect_named(coef(robustify(arima(LakeHuron, c(1, 0, 0), xreg = trend))), c("ar.L1", "trend"))
  expect_error(robustify(theirs, x = AirPassengers), "not the data of the fit")
  expect_error(robustify(lm(dist ~ speed, cars)), "fracdiff", class = "InputError")
  skip_if_not_installed("fracdiff")
  fit <- fracdiff::fracdiff(abs(returns), nma = 1)
  expect_equal(unname(coef(robustify(fit))), c(-fit$ma, fit$d))
})

test_that("memory without a model", {
  expect_equal(assess_memory(treering)$verdict, "long")
  expect_equal(assess_memory(nottem)$period, 12)
  estimate <- local_whittle(treering, m = 200)
  expect_equal(estimate$se, 0.5 / sqrt(200))
  expect_equal(as.numeric(confint(estimate, method = "wald")), estimate$d + c(-1, 1) * qnorm(0.975) * estimate$se)
})

test_that("warnings and errors are R's own conditions", {
  expect_warning(weak_farima(cumsum(Nile), c(0, 0)), "upper bound", class = "BoundaryWarning")
  problem <- tryCatch(weak_arma(1:5), error = identity)
  expect_s3_class(problem, c("DataError", "weakrepro_error"))
  expect_match(conditionMessage(problem), "^too few values")
  expect_error(weak_arma(Nile, cov = "best"), "cov must be one of", class = "InputError")
  expect_error(weak_arma(EuStockMarkets), "4 columns", class = "DataError")
  expect_error(local_whittle(Nile, colour = 1), "colour", class = "InputError")
  expect_match(format(citation("weakrepro")), "0.4.0", all = FALSE)
})

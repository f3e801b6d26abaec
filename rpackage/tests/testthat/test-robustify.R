skip_if_not(has_python_package() || nzchar(Sys.getenv("WEAKREPRO_REQUIRE_R")))
for (package in c("forecast", "fracdiff")) skip_if_not_installed(package)

quietly <- function(value) suppressWarnings(value)
steps <- 6
z <- cbind(wave = sin(1:98), other = cos(1:98 / 3))
later <- cbind(wave = sin(98 + 1:steps), other = cos((98 + 1:steps) / 3))
holes <- replace(LakeHuron, c(20, 21, 60), NA)
passengers <- AirPassengers
rings <- ts(treering[1:600])

# `within` is in standard errors of the forecasts. R's CSS and fractional fits start from zeros, and ours do not.
expect_same_model <- function(fit, within, xreg = NULL) {
  ours <- quietly(robustify(fit))
  theirs <- quietly(do.call(forecast::forecast, c(list(fit, h = steps, level = 95), if (!is.null(xreg)) list(xreg = xreg))))
  found <- forecast::forecast(ours, h = steps, level = 95, xreg = xreg)
  se <- as.numeric(theirs$upper - theirs$lower) / (2 * qnorm(0.975))
  expect_lt(max(abs(as.numeric(found$mean) - as.numeric(theirs$mean)) / se), within)
  # For a while after a gap, R's fitted value is no prediction: it subtracts a residual that has been rescaled.
  latest <- function(values) utils::tail(as.numeric(values), 12)
  in_sample <- if (anyNA(latest(ours$x))) residuals else fitted
  expect_lt(max(abs(latest(in_sample(ours)) - latest(in_sample(theirs))), na.rm = TRUE) / se[1], within)
}

test_that("exact fits keep their fitted values and forecasts", {
  Arima <- forecast::Arima
  fits <- quietly(list(
    arima(LakeHuron, c(2, 0, 0)),
    arima(LakeHuron, c(1, 0, 1), method = "ML"),
    arima(lh, c(3, 0, 0), fixed = c(NA, 0, NA, NA), transform.pars = FALSE),
    arima(lh, c(1, 0, 0), fixed = c(NA, 2.5), transform.pars = FALSE),
    arima(lh, c(1, 0, 0), include.mean = FALSE),
    arima(USAccDeaths, c(0, 1, 1), c(0, 1, 1)),
    arima(holes, c(1, 0, 1)),
    Arima(WWWusage, c(1, 1, 1), include.drift = TRUE),
    Arima(LakeHuron, c(2, 0, 0), include.drift = TRUE),
    Arima(passengers, c(1, 0, 0), c(0, 1, 1), include.drift = TRUE, lambda = 0),
    Arima(passengers, c(0, 1, 1), c(0, 1, 1), lambda = "auto"),
    Arima(lynx, c(2, 0, 0), lambda = 0.5),
    Arima(holes, c(1, 1, 0), include.drift = TRUE, lambda = 0),
    Arima(austres, c(0, 2, 1)),
    forecast::auto.arima(WWWusage),
    forecast::auto.arima(airmiles, max.d = 1),
    forecast::auto.arima(presidents, seasonal = FALSE),
    forecast::auto.arima(UKgas, lambda = 0, max.p = 1, max.q = 1)
  ))
  for (fit in fits) expect_same_model(fit, 0.02)
  expect_same_model(Arima(LakeHuron, c(1, 0, 0), xreg = z), 0.02, later)
  expect_same_model(Arima(holes, c(1, 0, 0), xreg = z, include.drift = TRUE, lambda = 0), 0.02, later)
  expect_same_model(forecast::auto.arima(LakeHuron, xreg = z), 0.02, later)
})

test_that("conditional and fractional fits keep them within R's approximation", {
  fits <- quietly(list(
    arima(LakeHuron, c(2, 0, 1), method = "CSS"),
    arima(log(passengers), c(1, 1, 0), c(0, 1, 1), method = "CSS"),
    forecast::Arima(WWWusage, c(1, 1, 1), include.drift = TRUE, lambda = 0, method = "CSS"),
    forecast::arfima(lynx, lambda = 0),
    forecast::arfima(rings),
    forecast::arfima(rings, estim = "ls"),
    fracdiff::fracdiff(rings),
    fracdiff::fracdiff(rings, nar = 1, nma = 1)
  ))
  for (fit in fits) expect_same_model(fit, 0.1)
})

test_that("what cannot be brought in is refused with its cause", {
  expect_error(robustify(quietly(forecast::arfima(LakeHuron, xreg = z))), "coefficients of xreg")
  expect_error(robustify(forecast::Arima(lynx, c(2, 0, 0), lambda = 0, biasadj = TRUE)), "biasadj")
  expect_error(robustify(quietly(forecast::arfima(replace(rings, 1, NA)))), "series with NA")
  expect_error(robustify(arima(holes, c(1, 0, 0), method = "CSS")), "does not allow for NA")
})

test_that("other data are refused", {
  prices <- log(EuStockMarkets[1:300, ])
  for (method in c("ML", "CSS")) {
    fits <- list()
    for (i in 1:2) fits[[i]] <- arima(prices[, i], c(1, 1, 0), method = method)
    expect_error(robustify(fits[[1]]), "not the data of the fit")
    expect_equal(as.numeric(robustify(fits[[1]], x = prices[, 1])$x), prices[, 1])
  }
  fit <- fracdiff::fracdiff(rings)
  expect_error(robustify(fit, x = rev(rings)), "not the data of the fit")
  expect_error(robustify(fit, x = rings + 1), "not the data of the fit")
  fit <- forecast::Arima(LakeHuron, c(1, 0, 0), xreg = z)
  expect_error(robustify(fit, xreg = z[98:1, ]), "not the data of the fit")
})

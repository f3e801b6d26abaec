skip_if_not(has_python_package() || nzchar(Sys.getenv("WEAKREPRO_REQUIRE_R")))
for (package in c("forecast", "fracdiff")) skip_if_not_installed(package)

quietly <- suppressWarnings
status <- function(check, quantity) check$rows$status[check$rows$quantity == quantity]
year <- cbind(year = seq_along(LakeHuron))

test_that("exact and conditional fits show R's numbers, and we get them by R's method", {
  fits <- list(
    arima(USAccDeaths, c(0, 1, 1), c(0, 1, 1)), arima(presidents, c(1, 0, 0)), arima(LakeHuron, c(2, 0, 0), xreg = year),
    arima(lh, c(3, 0, 0), fixed = c(NA, 0, NA, NA), transform.pars = FALSE), arima(sunspot.year, c(2, 0, 1), method = "CSS"),
    forecast::Arima(WWWusage, c(1, 1, 1), include.drift = TRUE, lambda = 0)
  )
  for (fit in fits) {
    check <- validate(fit, file = page <- tempfile(fileext = ".html"))
    expect_identical(stats::setNames(check$coefficients$r_estimate, check$coefficients$term), coef(fit))
    expect_equal(check$coefficients$r_se[fit$mask], unname(sqrt(diag(fit$var.coef))))
    expect_match(check$answers[[1]], "^Yes")
    expect_match(check$answers[[2]], "^Yes")
    expect_match(paste(readLines(page), collapse = " "), "it gave the fit")
  }
})

test_that("a local optimum is named only on R's own numbers, and a bound as a bound", {
  check <- quietly(validate(fit <- arima(lynx, c(3, 0, 3))))
  expect_equal(status(check, "estimates"), "R local optimum")
  expect_gt(quietly(arima(lynx, c(3, 0, 3), fixed = check$coefficients$estimate, transform.pars = FALSE))$loglik, fit$loglik + 1)
  expect_equal(status(validate(quietly(fracdiff::fracdiff(Nile, 1, 1))), "estimates"), "R approximates")
  bounded <- validate(quietly(fracdiff::fracdiff(diff(Nile))))
  expect_equal(status(bounded, "estimates"), "R on a bound")
  expect_match(bounded$answers[[2]], "highest at d = -0.")
})

test_that("fracdiff's signs stay, and its standard errors are caught", {
  fit <- fracdiff::fracdiff(abs(diff(log(EuStockMarkets[, "DAX"]))), nma = 1)
  check <- validate(fit)
  expect_identical(check$coefficients$r_estimate, c(fit$d, fit$ma))
  expect_equal(check$coefficients$estimate, c(fit$d, fit$ma), tolerance = 0.2)
  expect_equal(status(check, "standard errors"), "fault in R")
  expect_equal(status(check, "forecast intervals"), "agrees")
  expect_equal(status(validate(quietly(forecast::arfima(lynx, lambda = 0))), "forecasts"), "agrees")
})

test_that("an edited number disagrees, with a note", {
  fit <- arima(lh, c(1, 0, 0))
  fit$loglik <- fit$loglik + 0.1
  fit$var.coef <- fit$var.coef / 2
  check <- validate(fit)
  expect_false(check$passed)
  expect_equal(status(check, "log-likelihood"), "DISAGREES")
  expect_match(check$answers[[1]], "We do not get its standard errors")
  expect_true(all(nzchar(check$rows$note[check$rows$status != "agrees"])))
})

test_that("a conclusion that changes is named", {
  expect_match(validate(arima(lh, c(1, 0, 0)))$answers[[3]], "^No")
  expect_match(validate(quietly(fracdiff::fracdiff(diff(log(EuStockMarkets[, "CAC"])))))$answers[[3]], "d is no longer significant")
})

# The methods of the package forecast's generics.

forecast.weakrepro <- function(object, h = NULL, level = c(80, 95), xreg = NULL, regimes = NULL, fan = FALSE,
                               lambda = object[["lambda"]], biasadj = FALSE, simulate = FALSE, bootstrap = FALSE,
                               npaths = 5000, interval = "normal", ...) {
  no_more(...)
  if (!isTRUE(all.equal(c(lambda), object[["lambda"]]))) refuse("lambda is part of the model; give it when you fit")
  is_simulated <- simulate || bootstrap
  if (is_simulated && interval != "normal") refuse("give interval, or else simulate or bootstrap")
  if (fan) level <- seq(51, 99, by = 3)
  if (all(level < 1)) level <- 100 * level
  level <- sort(level)
  past <- as_ts(object, need(object, "x", "forecast"))
  if (is.null(h) && is.null(xreg) && is.null(regimes)) h <- if (stats::frequency(past) > 1) round(2 * stats::frequency(past)) else 10
  if (is.null(h)) h <- max(NROW(xreg), length(regimes))
  each <- lapply(level, function(percent) predict(object, h, xreg, regimes, percent / 100, interval, biasadj = biasadj))
  if (is_simulated) {
    paths <- as.matrix(stats::simulate(object, npaths, n = h, xreg = xreg, regimes = regimes, future = TRUE, bootstrap = bootstrap))
    at <- function(share) apply(paths, 1, stats::quantile, share)
    each <- Map(function(found, percent) list(pred = found$pred, lower = at(0.5 - percent / 200), upper = at(0.5 + percent / 200)), each, level)
  }
  as_future <- function(values) on_later_dates(values, timing_of(past), NROW(past))
  ends <- function(side) {
    table <- as_future(matrix(vapply(each, function(found) as.numeric(found[[side]]), numeric(h)), h, dimnames = list(NULL, paste0(level, "%"))))
    structure(table, class = setdiff(class(table), "array"))  # as in the package forecast, though a recent ts() adds it
  }
  structure(list(
    method = object$title, model = object, level = level, mean = as_future(as.numeric(each[[1]]$pred)),
    lower = ends("lower"), upper = ends("upper"), x = past, series = deparse(object$call$x)[1],
    fitted = as_ts(object, object$fitted), residuals = as_ts(object, object$residuals)
  ), class = "forecast")
}

# Values on the dates of a fit, as the ts that the package forecast needs.
as_ts <- function(object, values) if (identical(object$timing$kind, "ts")) values else stats::ts(as.numeric(values))

# The default method would take the fit's `mean` for its forecasts, and so miss the season in the scale of MASE.
accuracy.weakrepro <- function(object, x, ...) {
  if (!missing(x)) refuse("to compare with later values, give accuracy(forecast(fit, h), x)")
  past <- as_ts(object, need(object, "x", "accuracy"))
  in_sample <- list(x = past, fitted = as_ts(object, object$fitted), mean = past)
  forecast::accuracy(structure(in_sample, class = "forecast"), ...)
}

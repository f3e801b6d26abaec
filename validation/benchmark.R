# The peers' default calls, with nothing else, for timing. Each returns its estimates.

timed_fracdiff <- function(x) suppressWarnings(fracdiff::fracdiff(x, nar = 1, nma = 1))[c("ar", "ma", "d")]

timed_arfima <- function(x) {
  best <- suppressWarnings(arfima::arfima(x, order = c(1, 0, 1), dmean = FALSE, quiet = TRUE))$modes[[1]]
  list(ar = best$phi, ma = best$theta, d = best$dfrac)
}

timed_stats <- function(x) {
  found <- stats::arima(x, order = c(1, 0, 1), method = "CSS")$coef
  list(ar = found[1], ma = found[2])
}

timed_weakARMA <- function(x) {
  fit <- weakARMA::estimation(p = 1, q = 1, y = x)
  weakARMA::omega(fit$ar, fit$ma, x)
  fit[c("ar", "ma")]
}

timed_longmemo <- function(x) longmemo_fit(x, 1, 1)[c("H", "ar", "ma")]

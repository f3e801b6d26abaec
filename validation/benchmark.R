# The peers' default calls, with nothing else, for timing. Each returns its estimates.

timed_fracdiff <- function(x) suppressWarnings(fracdiff::fracdiff(x, nar = 1, nma = 1))[c("ar", "ma", "d")]

timed_arfima <- function(x) {
  best <- suppressWarnings(arfima::arfima(x, order = c(1, 0, 1), dmean = FALSE, quiet = TRUE))$modes[[1]]
  list(ar = best$phi, ma = best$theta, d = best$dfrac)
}

timed_arima <- function(x, p, q, method) {
  fit <- suppressWarnings(stats::arima(x, order = c(p, 0, q), method = method))
  list(ar = fit$coef[seq_len(p)], ma = fit$coef[p + seq_len(q)], mean = fit$coef[p + q + 1], loglik = fit$loglik)
}

timed_airline <- function(x) stats::arima(x, order = c(0, 1, 1), seasonal = list(order = c(0, 1, 1), period = 12))$coef

timed_auto_arima <- function(x) forecast::auto.arima(x)$arma[1:2]

timed_auto_arima_in_full <- function(x) forecast::auto.arima(x, d = 0, max.order = 10, stepwise = FALSE)$arma[1:2]

timed_weakARMA <- function(x) {
  fit <- weakARMA::estimation(p = 1, q = 1, y = x)
  weakARMA::omega(fit$ar, fit$ma, x)
  fit[c("ar", "ma")]
}

timed_longmemo <- function(x) longmemo_fit(x, 1, 1)[c("H", "ar", "ma")]

# Each distinct time series of 40 to 10,000 values without gaps, in those packages that are installed.
real_series <- function(packages = c("datasets", "MASS", "tseries", "forecast")) {
  found <- list()
  for (package in packages[nzchar(vapply(packages, function(name) system.file(package = name), ""))]) {
    items <- utils::data(package = package)$results[, "Item"]
    loaded <- new.env()
    utils::data(list = unique(sub(".*\\((.*)\\)", "\\1", items)), package = package, envir = loaded)
    for (name in ls(loaded)) {
      if (!stats::is.ts(loaded[[name]])) next
      columns <- as.matrix(loaded[[name]])
      for (j in seq_len(ncol(columns))) {
        label <- if (ncol(columns) > 1) paste(name, colnames(columns)[j]) else name
        found[[label]] <- as.numeric(columns[, j])
      }
    }
  }
  is_fit <- function(x) !anyNA(x) && length(x) >= 40 && length(x) <= 10000 && length(unique(x)) > 2
  Filter(is_fit, found[!duplicated(found)])
}

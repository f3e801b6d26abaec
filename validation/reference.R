# Calls to the R packages that weakrepro is compared with. Each returns a named list of numbers
# in the package's own conventions; weakrepro/r/conventions.py converts them.

version_of <- function(package) {
  if (suppressMessages(requireNamespace(package, quietly = TRUE))) as.character(utils::packageVersion(package)) else ""
}

tree_rings <- function() {
  utils::data("camp", package = "tseries", envir = environment())
  list(widths = as.numeric(camp))
}

fracdiff_filter <- function(x, d) list(series = fracdiff::diffseries(x, d))

# Further arguments are the package's own options.
fracdiff_fit <- function(x, p, q, keep, ...) {
  options <- Filter(length, list(...))
  fit <- suppressWarnings(do.call(fracdiff::fracdiff, c(list(x, nar = p, nma = q), options)))
  list(ar = fit$ar, ma = fit$ma, d = fit$d, loglik = fit$log.likelihood, resid = utils::tail(as.numeric(stats::residuals(fit)), keep))
}

fracdiff_gph <- function(x) list(estimate = unlist(fracdiff::fdGPH(x)[c("d", "sd.as")]))

# CSS conditions on the first p values, so p zeros in front give our sum of squares.
stats_css <- function(x, p, q) {
  fit <- suppressWarnings(stats::arima(
    c(rep(0, p), x), order = c(p, 0, q), include.mean = FALSE, method = "CSS",
    optim.control = list(reltol = 1e-15, ndeps = rep(1e-6, p + q), maxit = 2000)
  ))
  list(ar = fit$coef[seq_len(p)], ma = fit$coef[p + seq_len(q)], sigma2 = fit$sigma2)
}

stats_exact <- function(x, p, q, steps) {
  fit <- suppressWarnings(stats::arima(
    x, order = c(p, 0, q), include.mean = FALSE, method = "ML", SSinit = "Rossignol2011",
    optim.control = list(reltol = 1e-14, maxit = 2000)
  ))
  ahead <- stats::predict(fit, n.ahead = steps)
  list(ar = fit$coef[seq_len(p)], ma = fit$coef[p + seq_len(q)], loglik = fit$loglik,
       sigma2 = fit$sigma2, forecast = ahead$pred, se = ahead$se)
}

# A differenced model starts from the variance kappa. "default" is the likelihood with R's own kappa.
stats_seasonal <- function(x, order, seasonal, steps, xreg = NULL) {
  x[is.nan(x)] <- NA
  past <- if (!is.null(xreg)) as.matrix(xreg)[seq_along(x), , drop = FALSE]
  fit_with <- function(...) suppressWarnings(do.call(stats::arima, list(
    x, order = order, seasonal = list(order = seasonal[1:3], period = seasonal[4]), xreg = past,
    method = "ML", optim.control = list(reltol = 1e-12, maxit = 2000), ...
  )))
  fit <- fit_with(kappa = 1e10)
  ahead <- stats::predict(fit, n.ahead = steps, newxreg = if (!is.null(xreg)) as.matrix(xreg)[-seq_along(x), , drop = FALSE])
  c(parts_of(fit)$numbers[c("ar", "ma", "sar", "sma", "mean", "beta")],
    list(loglik = fit$loglik, default = fit_with(fixed = fit$coef, transform.pars = FALSE)$loglik,
         sigma2 = fit$sigma2, forecast = ahead$pred, se = ahead$se))
}

# Arima corrects the noise variance for degrees of freedom, and we do not, so it gets arima's.
forecast_boxcox <- function(x, order, seasonal, lambda, steps) {
  settings <- list(order = order, seasonal = list(order = seasonal[1:3], period = seasonal[4]),
                   method = "ML", kappa = 1e10, optim.control = list(reltol = 1e-12, maxit = 2000))
  x <- as.numeric(x)
  fit <- do.call(forecast::Arima, c(list(x, lambda = lambda), settings))
  fit$sigma2 <- do.call(stats::arima, c(list(forecast::BoxCox(x, lambda)), settings))$sigma2
  ahead <- forecast::forecast(fit, h = steps, level = 95)
  adjusted <- forecast::forecast(fit, h = steps, level = 95, biasadj = TRUE)
  lapply(list(coef = fit$coef, median = ahead$mean, lower = ahead$lower, upper = ahead$upper, average = adjusted$mean,
              fitted = utils::tail(stats::fitted(fit), 10)), as.numeric)
}

arfima_seasonal <- function(x, order, seasonal, has_d, steps) {
  season <- list(order = c(seasonal[1], 0, seasonal[2]), period = seasonal[3], numeach = c(1, 1))
  fit <- suppressWarnings(arfima::arfima(x, order = c(order[1], 0, order[2]), seasonal = season, dmean = FALSE, quiet = TRUE,
                                         fixed = list(seasonal = list(frac = if (has_d) NA else 0))))
  best <- fit$modes[[1]]
  terms <- c(best[c("phi", "theta", "dfrac", "phiseas", "thetaseas", "dfs")], period = seasonal[3], maxlag = length(x) - 1)
  ahead <- stats::predict(fit, n.ahead = steps, exact = TRUE)[[1]]
  c(parts_of(fit)$numbers[c("ar", "ma", "d", "sar", "sma", if (has_d) "sd")],
    list(loglik = best$loglik, sigma2 = ahead$sigma2, forecast = ahead$Forecast, se = ahead$exactSD,
         variance = do.call(arfima::tacvfARFIMA, terms)[1]))
}

forecast_dm_test <- function(first, second, h) {
  lapply(c(absolute = 1, squared = 2), function(power) {
    unlist(forecast::dm.test(first, second, h = h, power = power)[c("statistic", "p.value")])
  })
}

arfima_fit <- function(x, p, q, steps, ...) {
  fit <- suppressWarnings(arfima::arfima(x, order = c(p, 0, q), dmean = FALSE, quiet = TRUE, ...))
  best <- fit$modes[[1]]
  ahead <- stats::predict(fit, n.ahead = steps, exact = TRUE)[[1]]
  list(ar = best$phi, ma = best$theta, d = best$dfrac, loglik = best$loglik,
       sigma2 = ahead$sigma2, forecast = ahead$Forecast, se = ahead$exactSD,
       variance = arfima::tacvfARFIMA(phi = best$phi, theta = best$theta, dfrac = best$dfrac, maxlag = length(x) - 1)[1])
}

arfima_autocovariances <- function(ar, ma, d, size) {
  list(gamma = arfima::tacvfARFIMA(phi = ar, theta = ma, dfrac = d, maxlag = size - 1))
}

longmemo_fit <- function(x, p, q, H = 0.6, ar = rep(0.1 / max(p, 1), p), ma = rep(0.1 / max(q, 1), q)) {
  start <- list(H = H, AR = ar, MA = ma)
  fit <- suppressWarnings(longmemo::WhittleEst(x, model = "fARIMA", p = p, q = q, start = start))
  eta <- stats::coef(fit)
  list(H = eta[1], ar = eta[1 + seq_len(p)], ma = eta[1 + p + seq_len(q)],
       objective = sum(fit$periodogr.x / (fit$spec / fit$theta1)))
}

LongMemoryTS_shifts <- function(x, m) LongMemoryTS::Hou.Perron(x, m)["d"]

LongMemoryTS_noise <- function(x, m, degrees) list(d = LongMemoryTS::LPWN(x, m, degrees[1], degrees[2])$parameters[1])

LongMemoryTS_qu <- function(x, m, trim) {
  list(statistic = LongMemoryTS::Qu.test(x, m, trim)[[1]], d = LongMemoryTS::local.W(x, m)$d)
}

longmemo_fgn <- function(x) list(H = stats::coef(longmemo::WhittleEst(x, model = "fGn")))

weakARMA_fit <- function(x, p, q) {
  fit <- weakARMA::estimation(p = if (p) p, q = if (q) q, y = x)
  ar <- if (p) fit$ar
  ma <- if (q) fit$ma
  variances <- weakARMA::omega(ar, ma, x)
  # How far the package's gradient is from differences of its own residuals, in the last parameter.
  nudged <- function(step) {
    theta <- c(ar, ma) + c(rep(0, p + q - 1), step)
    weakARMA::gradient(if (p) theta[seq_len(p)], if (q) theta[p + seq_len(q)], x)$eps
  }
  slip <- weakARMA::gradient(ar, ma, x)$gradient[p + q, ] - (nudged(1e-6) - nudged(-1e-6)) / 2e-6
  list(ar = as.numeric(ar), ma = as.numeric(ma), sigma2 = variances$sig2,
       iid = variances$standard.dev.strong, robust = variances$standard.dev.Omega,
       slip = sqrt(mean(slip^2) / mean(x^2)))
}

sandwich_regression <- function(y, regressors) {
  fit <- stats::lm(y ~ regressors - 1)
  out <- list(coef = stats::coef(fit), mds = sandwich::vcovHC(fit, type = "HC0"))
  kernels <- c(bartlett = "Bartlett", parzen = "Parzen", "quadratic-spectral" = "Quadratic Spectral")
  for (name in names(kernels)) {
    bandwidth <- sandwich::bwAndrews(fit, kernel = kernels[[name]], prewhite = FALSE)
    out[[paste(name, "bandwidth")]] <- bandwidth
    out[[name]] <- sandwich::kernHAC(
      fit, kernel = kernels[[name]], bw = bandwidth, prewhite = FALSE, adjust = FALSE, tol = 0
    )
  }
  out
}

weakARMA_portmanteau <- function(x, ar, ma, lags) {
  test <- function(y) weakARMA::portmanteauTest(ar = ar, ma = if (length(ma)) ma, y = y, m = lags)
  found <- test(x)
  list(
    statistic = found$Pm.LB[lags], standard = found$PvalLB[lags], modified = found$PvalLB.Imhof[lags], sn = found$BP.modSN[lags],
    modified_in_other_units = test(10 * x)$PvalLB.Imhof[lags]
  )
}

# Each package's 95% interval for d at its defaults, for each column of samples. A failure gives NA.
intervals_of <- function(samples, interval) {
  ends <- apply(samples, 2, function(x) tryCatch(suppressWarnings(interval(x)), error = function(e) c(NA_real_, NA_real_)))
  list(lower = ends[1, ], upper = ends[2, ])
}

fracdiff_intervals <- function(samples, p, q) {
  intervals_of(samples, function(x) stats::confint(fracdiff::fracdiff(x, nar = p, nma = q))["d", ])
}

arfima_intervals <- function(samples, p, q) {
  intervals_of(samples, function(x) {
    best <- arfima::arfima(x, order = c(p, 0, q), quiet = TRUE)$modes[[1]]
    best$dfrac + c(-1, 1) * stats::qnorm(0.975) * best$se[p + q + 1]
  })
}

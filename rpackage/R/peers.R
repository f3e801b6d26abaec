# For each of R's functions: what a fit shows, and how to ask the function again. All is in the function's own conventions.
#
# terms     a row for each printed coefficient, with our name for its block
# criteria  R's own criterion at its estimates, and at other values
# forecast  the forecasts, and then the lower and the upper ends of their 95% intervals
# others    what R gives with other options, which can explain a difference
# settings  the arguments that state the model. Of the call's other arguments, literal `options` are kept

terms_of <- function(estimates, se, sizes, is_free = TRUE) {
  list(
    name = as.character(names(estimates)), block = rep(names(sizes), sizes), estimate = as.numeric(estimates),
    se = replace(as.numeric(se), !is.finite(se), NaN), is_free = rep_len(is_free, length(estimates))
  )
}

series_name <- function(expression) if (is.language(expression)) substr(deparse(expression)[1], 1, 60) else "x"

with_ends <- function(mean, se) c(mean, mean - stats::qnorm(0.975) * se, mean + stats::qnorm(0.975) * se)

by_forecast <- function(fit, ...) {
  found <- forecast::forecast(fit, h = steps_ahead, level = 95, ...)
  c(as.numeric(found$mean), found$lower, found$upper)
}

as_matrix <- function(xreg) if (length(xreg)) matrix(as.numeric(as.matrix(xreg)), NROW(xreg), dimnames = list(NULL, colnames(xreg)))

held_at_last <- function(xreg, steps = steps_ahead) if (length(xreg)) xreg[rep(nrow(xreg), steps), , drop = FALSE]

need_package <- function(name) {
  if (!suppressMessages(requireNamespace(name, quietly = TRUE))) refuse(paste("this fit needs the R package", name), "UnavailableError")
}

arima_peer <- function(fit, data) {
  is_forecasts <- inherits(fit, c("forecast_ARIMA", "ARIMA"))
  if (is_forecasts) need_package("forecast")
  orders <- as.numeric(fit$arma)
  is_css <- is.na(fit$aic)
  has_mean <- "intercept" %in% names(fit$coef)
  regressors <- as_matrix(if (is.null(fit[["xreg"]])) data$xreg else fit[["xreg"]])
  is_drift <- is_forecasts & colnames(regressors, do.NULL = FALSE) == "drift"
  xreg <- if (length(regressors) && !all(is_drift)) regressors[, !is_drift, drop = FALSE]
  sizes <- c(stats::setNames(orders[1:4], c("ar", "ma", "sar", "sma")), mean = has_mean)
  sizes["beta"] <- length(fit$coef) - sum(sizes)
  variances <- diag(as.matrix(fit$var.coef))
  se <- replace(rep(NaN, length(fit$coef)), fit$mask, suppressWarnings(sqrt(variances))[seq_len(sum(fit$mask))])
  terms <- terms_of(fit$coef, se, sizes, fit$mask)
  y <- as.numeric(if (is.null(fit$lambda)) data$x else forecast::BoxCox(data$x, fit$lambda))
  if (length(regressors)) y <- utils::tail(y, nrow(regressors))
  model <- list(order = orders[c(1, 6, 2)], seasonal = if (sum(orders[c(3, 4, 7)])) list(order = orders[c(3, 7, 4)], period = orders[5]))
  criterion <- function(values, ...) {
    held <- list(y, xreg = regressors, include.mean = has_mean, fixed = values, transform.pars = FALSE, method = if (is_css) "CSS" else "ML")
    skipped <- if (is_css) list(n.cond = fit$n.cond - orders[6] - orders[5] * orders[7])
    do.call(stats::arima, c(held, Filter(length, model), skipped, list(...)))$loglik
  }
  list(
    name = if (is_forecasts) "forecast::Arima" else "stats::arima", series = series_name(tryCatch(str2lang(fit$series), error = function(e) NULL)),
    terms = terms, loglik = fit$loglik, sigma2 = fit$sigma2, show = function() print(fit),
    criteria = function(values) c(criterion(terms$estimate), criterion(values)),
    forecast = function() {
      if (is_forecasts) return(do.call(by_forecast, c(list(fit), if (length(xreg)) list(xreg = held_at_last(xreg)))))
      fit$call$xreg <- xreg
      do.call(with_ends, unname(lapply(stats::predict(fit, steps_ahead, newxreg = held_at_last(xreg)), as.numeric)))
    },
    others = function(scale) list(
      with_better_steps(criterion, terms, scale),
      with_option("loglik", 'kappa = 1e10 and SSinit = "Rossignol2011"', criterion(terms$estimate, kappa = 1e10, SSinit = "Rossignol2011"))
    ),
    call = fit$call, xreg = xreg, estimates_of = stats::coef,
    settings = c(model, list(
      include.mean = if (!has_mean && !sum(orders[6:7])) FALSE, include.drift = if (length(regressors) && any(is_drift)) TRUE,
      lambda = c(fit$lambda), fixed = if (!all(fit$mask)) unname(replace(fit$coef, fit$mask, NA)),
      transform.pars = if (!all(fit$mask)) FALSE
    ), if (is_css) list(method = "CSS")),
    options = c("method", "init", "n.cond", "SSinit", "optim.method", "optim.control", "kappa")
  )
}

fracdiff_peer <- function(fit, data) {
  is_forecasts <- inherits(fit, "ARFIMA")
  for (name in c("fracdiff", if (is_forecasts) "forecast")) need_package(name)
  p <- length(fit$ar)
  q <- length(fit$ma)
  y <- as.numeric(if (is.null(fit[["lambda"]])) data$x else forecast::BoxCox(data$x, fit$lambda))
  if (is_forecasts) y <- y - mean(y)
  se <- if (length(fit$stderror.dpq)) fit$stderror.dpq else rep(NaN, 1 + p + q)
  d_range <- fit$call[["drange"]]
  d_range <- if (!is.null(d_range) && is_literal(d_range)) eval(d_range, baseenv()) else c(0, 0.5)
  errors_of <- function(series, ...) fracdiff::fracdiff(series, p, q, M = fit$M, drange = d_range, ...)$stderror.dpq
  list(
    name = if (is_forecasts) "forecast::arfima" else "fracdiff::fracdiff", series = series_name(fit$call[[2]]),
    terms = terms_of(stats::coef(fit), se, c(d = 1, ar = p, ma = q)), loglik = fit$log.likelihood, sigma2 = fit$sigma^2,
    d_range = d_range,
    show = function() print(tryCatch(summary(fit), error = function(e) fit)),
    # fracdiff cannot hold its AR and MA terms, so they start at the values, while d is held.
    criteria = function(values) {
      starts <- Filter(length, list(ar = values[1 + seq_len(p)], ma = values[1 + p + seq_len(q)]))
      held <- list(y, nar = p, nma = q, M = fit$M, drange = pmin(pmax(values[1] + c(-1e-4, 1e-4), 0), 0.5))
      c(fit$log.likelihood, do.call(fracdiff::fracdiff, c(held, starts))$log.likelihood)
    },
    forecast = function() by_forecast(replace(fit, "x", list(stats::as.ts(as.numeric(data$x))))),
    others = function(scale) list(
      with_option("se", "h = 0.001", errors_of(y, h = 0.001)),
      with_option("se", "the series over its standard deviation and h = 0.001", errors_of(y / stats::sd(y), h = 0.001), is_fault = TRUE),
      with_option("se", "the series over its standard deviation", errors_of(y / stats::sd(y)), is_fault = TRUE)
    ),
    call = fit$call, estimates_of = stats::coef,
    settings = if (is_forecasts) list(lambda = c(fit[["lambda"]])) else list(nar = as.numeric(p), nma = as.numeric(q)),
    options = setdiff(names(fit$call), c("", "x", "y", "model"))
  )
}

arfima_peer <- function(fit, data) {
  need_package("arfima")
  best <- fit$modes[[1]]
  blocks <- c(ar = "phi", ma = "theta", sar = "phiseas", sma = "thetaseas", d = "dfrac", sd = "dfs", beta = "omega", mean = "muHat")
  sizes <- stats::setNames(lengths(best[blocks]), names(blocks))
  estimates_of <- function(found) stats::setNames(unlist(found$modes[[1]][blocks]), colnames(stats::coef(found)))
  is_free <- c(!fit$indfixx[seq_len(sum(sizes) - 1)], isTRUE(fit$dmean))
  terms <- terms_of(estimates_of(fit), c(best$se, rep(NaN, sum(sizes)))[seq_len(sum(sizes))], sizes, is_free)
  xreg <- as_matrix(fit$xreg)
  criterion <- function(values) {
    at <- split(values, factor(rep(blocks, sizes), blocks))
    errors <- as.numeric(data$x) - if (length(xreg)) drop(xreg %*% at$omega) else 0
    if (fit$dint) errors <- diff(errors, differences = fit$dint)
    if (fit$dseas) errors <- diff(errors, fit$period, fit$dseas)
    do.call(arfima::lARFIMA, c(list(errors - at$muHat, period = fit$period), at[1:6]))
  }
  ahead <- function(...) {
    # After a seasonal difference, predict writes beyond its memory unless it forecasts a whole period.
    steps <- max(steps_ahead, if (fit$dseas) fit$period)
    utils::capture.output(found <- stats::predict(fit, steps, newxreg = held_at_last(xreg, steps), exact = TRUE, ...)[[1]])
    with_ends(as.numeric(found$Forecast)[seq_len(steps_ahead)], found$exactSD[seq_len(steps_ahead)])
  }
  list(
    name = "arfima::arfima", series = series_name(fit$call[["z"]]), terms = terms, loglik = best$loglik, sigma2 = best$sigma2,
    show = function() print(fit), criteria = function(values) c(criterion(terms$estimate), criterion(values)), forecast = ahead,
    others = function(scale) list(with_better_steps(criterion, terms, scale), with_option("forecast", "n.use = n", ahead(n.use = length(data$x)))),
    forecast_note = if (length(xreg) && fit$dint + fit$dseas) "With differences and regressors, arfima's predict adds the last value twice.",
    call = fit$call, xreg = xreg, estimates_of = estimates_of,
    settings = list(order = as.numeric(c(fit$p, fit$dint, fit$q))), options = setdiff(names(fit$call), c("", "z", "xreg", "cpus"))
  )
}

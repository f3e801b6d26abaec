# Fitting, and the object that results.

# An Arima underneath, so that coef, vcov, confint and logLik still work where these methods are absent.
as_fit <- function(record, timing = list(kind = "vector"), call = NULL) {
  terms <- as.character(unlist(record$names))
  free <- terms[as.logical(unlist(record$is_free))]
  named <- function(values) stats::setNames(numbers(values), terms)
  square <- function(values, labels) matrix(numbers(values), length(labels), length(labels), dimnames = list(labels, labels))
  fit <- list(
    coef = named(record$coef),
    var.coef = square(record$vcov, terms),
    df = named(record$df),
    mask = stats::setNames(terms %in% free, terms),
    se_iid = named(record$se_iid),
    pvalues = named(record$pvalues),
    x = on_dates(numbers(record$x), timing),
    residuals = on_dates(numbers(record$residuals), timing),
    fitted = on_dates(numbers(record$fitted), timing),
    scores = matrix(numbers(record$scores), record$rows, length(free), dimnames = list(NULL, free)),
    bread = square(record$bread, free),
    arma = as.integer(unlist(record$arma)),
    wald_doubts = as.character(unlist(record$wald_doubts)),
    timing = timing,
    call = call
  )
  facts <- c(
    "title", "method", "cov", "mean", "mean_se", "sigma2", "loglik", "aic", "bic", "npar", "nobs",
    "summary", "citation", "wald_warning", "state", "format", "lambda", "is_chosen"
  )
  structure(c(fit, record[intersect(facts, names(record))]), class = c("weakrepro", "Arima"), methods_in = own_namespace())
}

# An object that holds this makes readRDS load the package, and with it the methods.
own_namespace <- function() if (isNamespace(home <- environment(own_namespace))) home

fit_in_python <- function(family, x, settings, xreg, method, cov, fixed, options, call) {
  if (!is.null(fixed) && is.null(names(fixed))) refuse("fixed needs names, as in fixed = c(d = 0.3)")
  record <- python(
    "fit", family = family, series = plain_series(x), settings = Filter(Negate(is.null), settings),
    xreg = plain_regressors(xreg, x), method = method, cov = cov,
    fixed = if (!is.null(fixed)) as.list(fixed), options = if (length(options)) options
  )
  as_fit(record, timing_of(x), call)
}

# They are c(P, Q, period) here, and c(P, D, Q) for arima. No period is below 2, so such numbers are arima's.
three_seasonal_numbers <- function(seasonal, x) {
  if (seasonal[3] < 2) return(list(order = seasonal))
  is_quarterly <- seasonal[3] == 4 && frequency_of(x) %in% c(1, 4)
  if (seasonal[3] <= 4 && seasonal[2] <= 2 && !is_quarterly) {
    warning(warningCondition(sprintf(paste(
      "seasonal = c(%1$g, %2$g, %3$g) was read as P = %1$g, Q = %2$g and period = %3$g.",
      "arima reads it as P = %1$g, D = %2$g and Q = %3$g; for that, give list(order = c(%1$g, %2$g, %3$g)).",
      "For our reading with no warning, give list(order = c(%1$g, 0, %2$g), period = %3$g)."
    ), seasonal[1], seasonal[2], seasonal[3]), class = c("AmbiguityWarning", "weakrepro_warning")))
  }
  seasonal
}

# The arguments that every model has, under Python's names. A drift is a linear trend in the levels.
common_settings <- function(lambda, trend, include.drift, waves) {
  list(boxcox = if (!is.null(lambda)) c(lambda), trend = trend || include.drift, waves = if (length(waves)) as.list(waves))
}

# An order may have three numbers, as for arima: the middle one counts the differences.
linear_settings <- function(x, order, seasonal, differences, seasonal_differences, mean, needs_period = FALSE) {
  if (length(order) == 3) {
    differences <- differences + order[2]
    order <- order[-2]
  }
  if (!is.list(seasonal) && length(seasonal) == 3) seasonal <- three_seasonal_numbers(seasonal, x)
  if (is.list(seasonal)) {
    if (length(seasonal[["order"]]) != 3) refuse("give seasonal = list(order = c(P, D, Q), period = )")
    seasonal_differences <- seasonal_differences + seasonal$order[2]
    seasonal <- c(seasonal$order[-2], seasonal$period[!is.na(seasonal$period)])
  }
  if (is.null(seasonal) && (needs_period || seasonal_differences > 0)) seasonal <- c(0, 0)
  if (length(seasonal) == 2) seasonal <- c(seasonal, period_of(x))
  list(
    order = order, seasonal = seasonal, differences = differences, seasonal_differences = seasonal_differences,
    mean = mean, missing = if (anyNA(x)) "skip"
  )
}

weak_arma <- function(x, order = c(1, 1), seasonal = NULL, differences = 0, seasonal_differences = 0,
                      mean = NULL, xreg = NULL, method = NULL, cov = "spectral", fixed = NULL,
                      lambda = NULL, trend = FALSE, include.drift = FALSE, waves = NULL, ...) {
  settings <- linear_settings(x, order, seasonal, differences, seasonal_differences, mean)
  settings <- c(settings, common_settings(lambda, trend, include.drift, waves))
  fit_in_python("ARMA", x, settings, xreg, method, cov, fixed, list(...), match.call())
}

weak_farima <- function(x, order = c(1, 1), seasonal = NULL, differences = 0, seasonal_differences = 0,
                        seasonal_d = FALSE, d_bounds = c(-0.5, 0.5), mean = NULL, xreg = NULL,
                        method = NULL, cov = "spectral", fixed = NULL,
                        lambda = NULL, trend = FALSE, include.drift = FALSE, waves = NULL, ...) {
  settings <- linear_settings(x, order, seasonal, differences, seasonal_differences, mean, isTRUE(seasonal_d))
  settings <- c(settings, list(seasonal_d = seasonal_d, d_bounds = d_bounds), common_settings(lambda, trend, include.drift, waves))
  fit_in_python("FARIMA", x, settings, xreg, method, cov, fixed, list(...), match.call())
}

weak_signal <- function(x, order = c(1, 0), correlated = TRUE, mean = NULL, cov = "spectral", fixed = NULL, lambda = NULL,
                        variances = FALSE, ...) {
  settings <- list(order = order, correlated = correlated, mean = mean, boxcox = if (!is.null(lambda)) c(lambda), variances = variances)
  if (anyNA(x)) settings$missing <- "skip"
  fit_in_python("SignalPlusNoise", x, settings, NULL, NULL, cov, fixed, list(...), match.call())
}

fitted_signal <- function(object) {
  signal_of <- function(fit) numbers(python("signal", state = need(fit, "state", "The signal")))
  fit <- fit_of(object)
  if (is.null(object[["signal_rows"]])) return(on_dates(signal_of(fit), fit$timing))
  # A study's signal has no value at a gap, or at a return of 0.
  on_dates(replace(rep(NA_real_, NROW(fit$x)), numbers(object$signal_rows), signal_of(object$answer$fit)), fit$timing)
}

plain_regimes <- function(regimes) {
  if (anyNA(regimes)) refuse("regimes has missing labels", "DataError")
  if (!is.null(regimes)) as.list(as.character(as.vector(regimes)))
}

regime_arma <- function(x, regimes, order = c(1, 1), mean = NULL, xreg = NULL, ma_bound = NULL,
                        cov = "spectral", fixed = NULL, lambda = NULL, trend = FALSE, waves = NULL, ...) {
  settings <- list(regimes = plain_regimes(regimes), order = order, mean = mean, ma_bound = ma_bound)
  settings <- c(settings, common_settings(lambda, trend, FALSE, waves))
  fit_in_python("RegimeARMA", x, settings, xreg, NULL, cov, fixed, list(...), match.call())
}

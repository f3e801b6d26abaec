# Robust inference for the fits of other packages.

robustify <- function(fit, x = NULL, xreg = NULL, cov = "spectral", ...) {
  caller <- parent.frame()
  data <- data_of(fit, x, xreg, function(expression) eval(expression, caller))
  record <- do.call(python, c("robustify", plain_fit(fit, data), list(cov = cov, options = if (...length()) list(...))))
  as_fit(record, timing_of(data$x), match.call())
}

# A fit's series, and any regressors that it does not hold. arima keeps only their expressions, which `recall` turns into
# values. Python checks those against its residuals and its last state.
data_of <- function(fit, x, xreg, recall) {
  found <- parts_of(fit)
  recalled <- function(name) tryCatch(recall(fit$call[[name]]), error = function(e) NULL)
  if (is.null(x)) x <- Find(Negate(is.null), list(fit[["x"]], fit[["z"]]))
  if (is.null(x) && inherits(fit, "Arima")) x <- recalled("x")
  if (is.null(x) && inherits(fit, "fracdiff")) x <- fit$residuals + fit$fitted
  if (!length(x) || is.function(x)) refuse("this fit does not hold its series; give x")
  if (is.null(xreg) && length(found$regressors) && !length(found$numbers$xreg)) xreg <- recalled("xreg")
  list(x = x, xreg = xreg)
}

plain_fit <- function(fit, data) {
  found <- parts_of(fit)
  Filter(Negate(is.null), list(
    package = found$package, parts = lapply(found$numbers, as.list), names = as.list(found$regressors),
    series = plain_series(data$x), xreg = plain_regressors(data$xreg)
  ))
}

# A fit's numbers, in its package's conventions. "fixed" follows ar, ma, d, sar, sma, sd and beta.
parts_of <- function(fit) {
  package <- c("fracdiff", "arfima", "stats")[inherits(fit, c("fracdiff", "arfima", "Arima"), which = TRUE) > 0][1]
  if (is.na(package) || inherits(fit, "weakrepro")) {
    refuse("the fit must be an R object of class fracdiff or arfima, or a fit of arima")
  }
  if (isTRUE(attr(fit[["lambda"]], "biasadj"))) {
    refuse("a fit with biasadj = TRUE cannot be brought in; fit without it, and give it to forecast", "UnsupportedError")
  }
  parts <- list(ar = NULL, ma = NULL, d = NULL, sar = NULL, sma = NULL, sd = NULL, beta = NULL, xreg = NULL,
                mean = NULL, mean_is_free = FALSE, differences = c(0, 0, 1), x = NULL, n = NULL,
                fixed = NULL, lambda = fit[["lambda"]], resid = fit[["residuals"]], css_skips = NULL, sigma2 = NULL, latest = NULL)
  own <- switch(package, fracdiff = fracdiff_parts(fit), arfima = arfima_parts(fit), stats = arima_parts(fit))
  parts[names(own)] <- own
  list(numbers = lapply(parts, as.numeric), regressors = as.character(names(parts$beta)), package = package)
}

fracdiff_parts <- function(fit) {
  if (!is.null(fit$call[["xreg"]])) {
    refuse("forecast::arfima does not keep the coefficients of xreg; use weak_farima(x, xreg = )", "UnsupportedError")
  }
  x <- if (is.null(fit[["x"]])) fit$residuals + fit$fitted else fit[["x"]]
  list(ar = fit$ar, ma = fit$ma, d = fit$d, n = length(x), x = x,
       fixed = rep(0, length(c(fit$ar, fit$ma, fit$d))))
}

arfima_parts <- function(fit) {
  best <- fit$modes[[1]]
  regressors <- if (is.null(fit$xreg)) 0 else NCOL(fit$xreg)
  has_transfer <- length(best$delta) > 0 || length(best$omega) != regressors
  if (has_transfer || !all(c(fit$lmodel, fit$slmodel) %in% c("d", "n"))) {
    refuse("a fit with FGN, PLA or transfer-function terms cannot be brought in", "UnsupportedError")
  }
  blocks <- best[c("phi", "theta", "phiseas", "thetaseas", "dfrac", "dfs", "omega")]
  fixed <- split(fit$indfixx[seq_len(sum(lengths(blocks)))], factor(rep(names(blocks), lengths(blocks)), names(blocks)))
  list(ar = best$phi, ma = best$theta, d = best$dfrac, sar = best$phiseas, sma = best$thetaseas, sd = best$dfs,
       beta = stats::setNames(best$omega, fit$namexreg), xreg = fit$xreg,
       mean = best$muHat, mean_is_free = is.logical(fit$dmean), resid = best$residuals,
       differences = c(fit$dint, fit$dseas, fit$period), x = fit$z, n = fit$n, sigma2 = best$sigma2,
       fixed = unlist(fixed[c("phi", "theta", "dfrac", "phiseas", "thetaseas", "dfs", "omega")]))
}

arima_parts <- function(fit) {
  kinds <- c("ar", "ma", "sar", "sma")
  kind <- c(rep(kinds, fit$arma[1:4]), rep("beta", length(fit$coef) - sum(fit$arma[1:4])))
  is_mean <- kind == "beta" & names(fit$coef) == "intercept"
  blocks <- split(fit$coef[!is_mean], factor(kind[!is_mean], c(kinds, "beta")))
  is_seasonal <- sum(fit$arma[c(3, 4, 7)]) > 0
  c(blocks, list(
    mean = sum(fit$coef[is_mean]), mean_is_free = any(fit$mask[is_mean]), xreg = fit[["xreg"]],
    differences = c(fit$arma[6:7], if (is_seasonal) fit$arma[5] else 1), x = fit[["x"]],
    n = length(fit$residuals), fixed = !fit$mask[!is_mean], css_skips = if (is.na(fit$aic)) fit$n.cond,
    sigma2 = fit$sigma2, latest = if (is.null(fit[["x"]])) latest_errors(fit$model)
  ))
}

# The last values of the series less its regression, oldest first. The state of arima's filter ends with all but the very last.
latest_errors <- function(model) c(rev(utils::tail(model$a, length(model$Delta))), sum(model$Z * model$a))

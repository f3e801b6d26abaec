# The methods of R's own generics. An object saved by version 0.1.0 has only the fields of an Arima, and its summary.

need <- function(object, field, what) {
  if (is.null(object[[field]])) {
    refuse(paste(what, "needs more than this object holds; fit the model again"), "UnsupportedError")
  }
  if (isTRUE(object[["format"]] > 2)) refuse("this object comes from a later version; upgrade weakrepro", "DataError")
  object[[field]]
}

print.weakrepro <- function(x, digits = NULL, ...) {
  no_more(...)
  if (is.null(digits)) cat(x$summary, "\n") else print(summary(x), digits = digits)
  invisible(x)
}

# No coefficient is ever aliased, so `complete` changes nothing.
coef.weakrepro <- function(object, complete = TRUE, ...) {
  no_more(...)
  object$coef
}

vcov.weakrepro <- function(object, complete = TRUE, ...) {
  no_more(...)
  object$var.coef
}

nobs.weakrepro <- function(object, use.fallback = FALSE, ...) {
  no_more(...)
  object$nobs
}

residuals.weakrepro <- function(object, type = "innovation", ...) {
  no_more(...)
  if (identical(type, "innovation")) return(need(object, "residuals", "residuals"))
  if (!identical(type, "response")) refuse('type must be "innovation" or "response"', "UnsupportedError")
  need(object, "x", "residuals") - fitted(object)
}

fitted.weakrepro <- function(object, h = 1, ...) {
  no_more(...)
  if (!isTRUE(h == 1)) refuse("fitted values are one step ahead, so h must be 1", "UnsupportedError")
  need(object, "fitted", "fitted")
}

logLik.weakrepro <- function(object, ...) {
  no_more(...)
  count <- if (is.null(object[["npar"]])) sum(object$mask) + 2 else object$npar
  structure(object$loglik, df = count, nobs = object$nobs, class = "logLik")
}

sigma.weakrepro <- function(object, ...) {
  no_more(...)
  sqrt(object$sigma2)
}

standard_errors <- function(object) replace(sqrt(diag(object$var.coef)), !object$mask, NA)

summary.weakrepro <- function(object, ...) {
  no_more(...)
  se <- standard_errors(object)
  table <- cbind(
    Estimate = object$coef, "Robust SE" = se, "iid SE" = object[["se_iid"]],
    Statistic = object$coef / se, "p-value" = object[["pvalues"]]
  )
  structure(list(coefficients = table, text = object$summary), class = "summary.weakrepro")
}

print.summary.weakrepro <- function(x, digits = NULL, ...) {
  no_more(...)
  if (is.null(digits)) cat(x$text, "\n") else print(x$coefficients, digits = digits)
  invisible(x)
}

# An object of version 0.2.0 has no wald_doubts, and its warning is about d.
warn_of_wald <- function(object, parm = names(object$coef)) {
  doubted <- if (length(object[["wald_doubts"]])) object$wald_doubts else "d"
  if (!is.null(object[["wald_warning"]]) && any(doubted %in% parm)) {
    warning(warningCondition(object$wald_warning, class = c("WaldWarning", "weakrepro_warning")))
  }
}

confint.weakrepro <- function(object, parm, level = 0.95, method = c("wald", "profile"), ...) {
  no_more(...)
  is_default <- missing(method)
  method <- match.arg(method)
  terms <- as.character(names(object$coef))
  parm <- if (missing(parm)) terms else if (is.numeric(parm)) terms[parm] else parm
  of_mean <- intercept_row(object, TRUE, level)
  if (length(unknown <- setdiff(parm, c(terms, of_mean$term)))) {
    refuse(paste0("the fit has no estimate of ", unknown[1], "; it has ", toString(c(terms, of_mean$term))))
  }
  ends <- stats::confint.default(object, parm, level)
  is_term <- parm %in% terms
  if (!all(is_term)) {
    if (method == "profile") refuse(paste("the", of_mean$term, "has no profile"), "UnsupportedError")
    ends[!is_term, ] <- rep(c(of_mean$conf.low, of_mean$conf.high), each = sum(!is_term))
    if (any(is_term)) ends[is_term, ] <- if (is_default) confint(object, parm[is_term], level) else confint(object, parm[is_term], level, method)
    return(ends)
  }
  if (method == "profile") {
    hulls <- python("profile", state = need(object, "state", "A profile"), names = as.list(parm), alpha = 1 - level)
    ends[] <- numbers(hulls)
    return(ends)
  }
  if (is_default) warn_of_wald(object, parm)
  widening <- stats::qt((1 + level) / 2, object$df[parm]) / stats::qnorm((1 + level) / 2)
  object$coef[parm] + (ends - object$coef[parm]) * widening
}

predict.weakrepro <- function(object, n.ahead = NULL, newxreg = NULL, regimes = NULL, level = 0.95,
                              interval = c("normal", "adaptive", "widening", "small-sample"), se.fit = TRUE,
                              biasadj = FALSE, ...) {
  no_more(...)
  if (is.null(n.ahead)) n.ahead <- max(1, NROW(newxreg), length(regimes))
  found <- python(
    "forecast", state = need(object, "state", "predict"), steps = n.ahead, alpha = 1 - level,
    xreg = plain_regressors(newxreg), regimes = plain_regimes(regimes), interval = match.arg(interval),
    point = if (isTRUE(biasadj)) "mean" else "median"
  )
  dated <- function(values) on_later_dates(numbers(values), object$timing, NROW(object$x), numbers(found$seconds))
  if (!se.fit) return(dated(found$mean))
  lapply(list(pred = found$mean, se = found$se, lower = found$lower, upper = found$upper), dated)
}

simulate.weakrepro <- function(object, nsim = 1, seed = NULL, n = NULL, xreg = NULL, regimes = NULL,
                               future = FALSE, bootstrap = FALSE, ...) {
  no_more(...)
  if (bootstrap && !future) refuse("bootstrap is for paths that continue the series; give future = TRUE", "UnsupportedError")
  if (is.null(seed)) seed <- sample.int(.Machine$integer.max, 1)
  draw <- function(.name, ...) python(
    .name, state = need(object, "state", "simulate"), count = nsim, seed = seed,
    xreg = plain_regressors(xreg), regimes = plain_regimes(regimes), ...
  )
  paths <- if (future) draw("simulate_future", steps = n, bootstrap = bootstrap) else draw("simulate", n = n)
  table <- as.data.frame(matrix(numbers(paths), ncol = nsim, dimnames = list(NULL, paste0("sim_", seq_len(nsim)))))
  structure(table, seed = seed)
}

plot.weakrepro <- function(x, ...) {
  no_more(...)
  found <- lapply(python("diagnostics", state = need(x, "state", "plot")), numbers)
  previous <- graphics::par(mfrow = c(2, 2), mar = c(4, 4, 2.5, 1))
  on.exit(graphics::par(previous))
  resid <- as.numeric(x$residuals)
  times <- switch(x$timing$kind, vector = seq_along(resid), ts = as.numeric(stats::time(x$residuals)), x$timing$index)
  graphics::plot(times, resid, type = "l", xlab = "time", ylab = "", main = "Residuals")
  lags <- seq_along(found$acf)
  graphics::plot(lags, found$acf, type = "h", lwd = 2, ylim = range(found$acf, found$band, -found$band),
                 xlab = "lag", ylab = "", main = "Autocorrelations, with robust band")
  graphics::matlines(lags, cbind(found$band, -found$band), lty = 2, col = "blue")
  graphics::plot(lags, found$pvalue, ylim = c(0, 1), xlab = "lags", ylab = "", main = "Robust portmanteau p-values")
  graphics::abline(h = 0.05, lty = 2, col = "blue")
  if (is.null(found$d)) {
    stats::qqnorm(resid, main = "Against normal quantiles", ylab = "")
    stats::qqline(resid, col = "blue")
  } else {
    graphics::plot(found$d, found$deviance, type = "l", ylim = c(0, 3 * found$threshold),
                   xlab = "d", ylab = "deviance", main = "Profile of d: 95% below the line")
    graphics::abline(h = found$threshold, lty = 2, col = "blue")
  }
  invisible(x)
}

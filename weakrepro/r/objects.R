# Fitted models on their way to and from weakrepro.

# An Arima underneath, so that coef, vcov and confint still work in a session without these methods.
as_fit <- function(names, coef, vcov, df, resid, sigma2, loglik, summary) {
  dimnames(vcov) <- list(names, names)
  structure(
    list(coef = stats::setNames(coef, names), var.coef = vcov, df = stats::setNames(df, names),
         residuals = resid, sigma2 = sigma2, loglik = loglik, nobs = length(resid),
         mask = diag(vcov) > 0, summary = summary),
    class = c("weakrepro", "Arima")
  )
}

registerS3method("print", "weakrepro", function(x, ...) {
  cat(x$summary, "\n")
  invisible(x)
})

registerS3method("confint", "weakrepro", function(object, parm, level = 0.95, ...) {
  ends <- stats::confint.default(object, parm, level)
  parm <- rownames(ends)
  widening <- stats::qt((1 + level) / 2, object$df[parm]) / stats::qnorm((1 + level) / 2)
  object$coef[parm] + (ends - object$coef[parm]) * widening
}, envir = asNamespace("stats"))

fracdiff_parts <- function(fit) {
  list(ar = fit$ar, ma = fit$ma, d = fit$d, n = fit$n, mean = numeric(0),
       x = as.numeric(fit$residuals + fit$fitted), fixed = rep(0, length(c(fit$ar, fit$ma, fit$d))))
}

arfima_parts <- function(fit) {
  if (fit$dint || fit$period || !is.null(fit$xreg) || !fit$lmodel %in% c("d", "n")) {
    stop("only fits without integer differencing, seasons, regressors or FGN terms can be brought in", call. = FALSE)
  }
  best <- fit$modes[[1]]
  list(ar = best$phi, ma = best$theta, d = best$dfrac, n = fit$n, mean = best$muHat, x = as.numeric(fit$z),
       fixed = as.numeric(fit$indfixx[seq_along(c(best$phi, best$theta, best$dfrac))]))
}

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

# A fit's numbers, in its package's conventions. "fixed" follows ar, ma, d, sar, sma, sd and beta.
parts_of <- function(fit) {
  parts <- list(ar = NULL, ma = NULL, d = NULL, sar = NULL, sma = NULL, sd = NULL, beta = NULL, xreg = NULL,
                mean = NULL, mean_is_free = FALSE, differences = c(0, 0, 1), x = NULL, n = NULL,
                fixed = NULL, loglik = NULL)
  read <- if (inherits(fit, "fracdiff")) fracdiff_parts else if (inherits(fit, "arfima")) arfima_parts else arima_parts
  own <- read(fit)
  parts[names(own)] <- own
  list(numbers = lapply(parts, as.numeric), regressors = as.character(names(parts$beta)))
}

fracdiff_parts <- function(fit) {
  list(ar = fit$ar, ma = fit$ma, d = fit$d, n = fit$n, x = fit$residuals + fit$fitted,
       fixed = rep(0, length(c(fit$ar, fit$ma, fit$d))))
}

arfima_parts <- function(fit) {
  best <- fit$modes[[1]]
  if (!all(c(fit$lmodel, fit$slmodel) %in% c("d", "n")) || length(best$delta) || length(best$omega) != NCOL(fit$xreg) * !is.null(fit$xreg)) {
    stop("a fit with FGN, PLA or transfer-function terms cannot be brought in", call. = FALSE)
  }
  blocks <- best[c("phi", "theta", "phiseas", "thetaseas", "dfrac", "dfs", "omega")]
  fixed <- split(fit$indfixx[seq_len(sum(lengths(blocks)))], factor(rep(names(blocks), lengths(blocks)), names(blocks)))
  list(ar = best$phi, ma = best$theta, d = best$dfrac, sar = best$phiseas, sma = best$thetaseas, sd = best$dfs,
       beta = stats::setNames(best$omega, fit$namexreg), xreg = fit$xreg,
       mean = best$muHat, mean_is_free = !is.null(fit$xreg) && isTRUE(fit$dmean),
       differences = c(fit$dint, fit$dseas, fit$period), x = fit$z, n = fit$n,
       fixed = unlist(fixed[c("phi", "theta", "dfrac", "phiseas", "thetaseas", "dfs", "omega")]))
}

arima_parts <- function(fit) {
  if (!is.null(fit$lambda)) {
    stop("a fit with a Box-Cox lambda cannot be brought in; fit the transformed series", call. = FALSE)
  }
  kinds <- c("ar", "ma", "sar", "sma")
  kind <- c(rep(kinds, fit$arma[1:4]), rep("beta", length(fit$coef) - sum(fit$arma[1:4])))
  is_mean <- kind == "beta" & names(fit$coef) == "intercept"
  blocks <- split(fit$coef[!is_mean], factor(kind[!is_mean], c(kinds, "beta")))
  is_seasonal <- sum(fit$arma[c(3, 4, 7)]) > 0
  c(blocks, list(
    mean = sum(fit$coef[is_mean]), mean_is_free = any(fit$mask[is_mean]), xreg = fit[["xreg"]],
    differences = c(fit$arma[6:7], if (is_seasonal) fit$arma[5] else 1), x = fit[["x"]],
    n = length(fit$residuals), fixed = !fit$mask[!is_mean], loglik = if (!is.na(fit$aic)) fit$loglik
  ))
}

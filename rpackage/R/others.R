# The methods of other packages' generics.

forecast.weakrepro <- function(object, h = NULL, level = c(80, 95), xreg = NULL, regimes = NULL, ...) {
  if (all(level < 1)) level <- 100 * level
  level <- sort(level)
  is_ts <- identical(need(object, "timing", "forecast")$kind, "ts")
  if (is.null(h)) {
    period <- if (is_ts) object$timing$tsp[3] else 1
    h <- if (is.null(xreg) && is.null(regimes)) ifelse(period > 1, round(2 * period), 10) else max(NROW(xreg), length(regimes))
  }
  as_past <- function(values) if (is_ts) values else stats::ts(as.numeric(values))
  past <- as_past(object$x)
  as_future <- function(values) on_later_dates(values, timing_of(past), NROW(past))
  each <- lapply(level, function(percent) predict(object, h, xreg, regimes, level = percent / 100, ...))
  ends <- function(side) {
    as_future(matrix(vapply(each, function(found) as.numeric(found[[side]]), numeric(h)), h, dimnames = list(NULL, paste0(level, "%"))))
  }
  structure(list(
    method = object$title, model = object, level = level, mean = as_future(as.numeric(each[[1]]$pred)),
    lower = ends("lower"), upper = ends("upper"), x = past, series = deparse(object$call$x)[1],
    fitted = as_past(object$fitted), residuals = as_past(object$residuals)
  ), class = "forecast")
}

tidy.weakrepro <- function(x, conf.int = FALSE, conf.level = 0.95, ...) {
  se <- unname(standard_errors(x))
  table <- data.frame(term = as.character(names(x$coef)), estimate = unname(x$coef), std.error = se, statistic = unname(x$coef) / se)
  table$p.value <- unname(x[["pvalues"]])
  if (conf.int) table[c("conf.low", "conf.high")] <- unname(confint(x, level = conf.level, ...))
  table
}

glance.weakrepro <- function(x, ...) {
  likelihood <- logLik(x)
  data.frame(sigma = sqrt(x$sigma2), logLik = x$loglik, AIC = stats::AIC(likelihood), BIC = stats::BIC(likelihood), nobs = x$nobs)
}

# The fit's own p-values, which for cov = "small-sample" have a Student law for each parameter.
coeftest.weakrepro <- function(x, vcov. = NULL, df = NULL, ...) {
  table <- lmtest::coeftest.default(x, vcov. = vcov., df = df, ...)
  if (is.null(vcov.) && is.null(df) && !is.null(x[["pvalues"]])) {
    table[, 4] <- x$pvalues[rownames(table)]
    table[!x$mask[rownames(table)], -1] <- NA
  }
  table
}

estfun.weakrepro <- function(x, ...) need(x, "scores", "estfun")

# The estimating functions over the residuals. sandwich asks for it when it chooses a bandwidth.
model.matrix.weakrepro <- function(object, ...) {
  scores <- need(object, "scores", "model.matrix")
  scores / as.numeric(object$residuals)[NROW(object$residuals) - nrow(scores) + seq_len(nrow(scores))]
}

bread.weakrepro <- function(x, ...) need(x, "bread", "bread")

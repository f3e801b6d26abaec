# The methods of the generics of broom, lmtest, modelsummary, texreg and sandwich.

# The row of an estimated mean. Its standard error is the model's, which allows for long memory.
intercept_row <- function(x, conf.int, conf.level) {
  se <- x[["mean_se"]]
  if (!isTRUE(se > 0)) return(NULL)
  term <- if (sum(x[["arma"]][6:7]) > 0) "drift" else "intercept"
  row <- data.frame(term = term, estimate = x$mean, std.error = se, statistic = x$mean / se, p.value = 2 * stats::pnorm(-abs(x$mean / se)))
  if (conf.int) row[c("conf.low", "conf.high")] <- as.list(x$mean + c(-1, 1) * stats::qnorm((1 + conf.level) / 2) * se)
  row
}

tidy.weakrepro <- function(x, conf.int = FALSE, conf.level = 0.95, intercept = FALSE, ...) {
  if (!conf.int) no_more(...)
  se <- unname(standard_errors(x))
  table <- data.frame(term = as.character(names(x$coef)), estimate = unname(x$coef), std.error = se, statistic = unname(x$coef) / se)
  table$p.value <- unname(x[["pvalues"]])
  if (conf.int) {
    ends <- confint(x, level = conf.level, ...)
    if (identical(list(...)[["method"]], "profile")) table$p.value <- numbers(python("profile_pvalues", state = x$state))
    table$conf.low <- unname(ends[, 1])
    table$conf.high <- unname(ends[, 2])
  }
  rbind(table, if (intercept) intercept_row(x, conf.int, conf.level))
}

glance.weakrepro <- function(x, ...) {
  no_more(...)
  likelihood <- logLik(x)
  data.frame(sigma = sqrt(x$sigma2), logLik = x$loglik, AIC = stats::AIC(likelihood), BIC = stats::BIC(likelihood), nobs = x$nobs)
}

# The fit's own p-values, which for cov = "small-sample" have a Student law for each parameter.
coeftest.weakrepro <- function(x, vcov. = NULL, df = NULL, intercept = FALSE, ..., save = FALSE) {
  if (!is.function(vcov.)) no_more(...)
  table <- lmtest::coeftest.default(x, vcov. = vcov., df = df, ..., save = save)
  if (is.null(vcov.) && is.null(df) && !is.null(x[["pvalues"]])) {
    table[, 4] <- x$pvalues[rownames(table)]
    table[!x$mask[rownames(table)], -1] <- NA
  }
  row <- if (intercept) intercept_row(x, FALSE)
  if (is.null(row)) return(table)
  longer <- rbind(table[, , drop = FALSE], matrix(unlist(row[-1]), 1, dimnames = list(row$term, NULL)))
  attributes(longer) <- c(attributes(longer), attributes(table)[setdiff(names(attributes(table)), c("dim", "dimnames"))])
  longer
}

# modelsummary asks this first. It passes settings of its own in `...`, and replaces the standard errors by those of `vcov`.
model_parameters.weakrepro <- function(model, ci = 0.95, vcov = NULL, exponentiate = FALSE, ci_method = "wald", ...) {
  if (!isFALSE(exponentiate)) refuse("these coefficients are not logarithms, so exponentiate does not apply", "UnsupportedError")
  asked <- Filter(function(value) !is.null(value) && !isFALSE(value), list(...))
  if (length(unknown <- intersect(names(asked), c("bootstrap", "standardize", "p_adjust", "vcov_args", "keep", "drop")))) {
    refuse(paste(unknown[1], "does not apply to these fits"), "UnsupportedError")
  }
  if (!is.null(vcov) && !is.matrix(vcov)) refuse("vcov must be a matrix; or choose cov when you fit", "UnsupportedError")
  is_profile <- match.arg(ci_method, c("wald", "normal", "profile")) == "profile"
  if (is.matrix(vcov) && !isTRUE(all.equal(vcov, model$var.coef, check.attributes = FALSE))) {
    if (is_profile) refuse("a profile takes the fit's own covariance; choose cov when you fit", "UnsupportedError")
    model <- with_covariance(model, vcov)
  }
  table <- if (is_profile) {
    tidy.weakrepro(model, conf.int = TRUE, conf.level = c(ci, 0.95)[1], intercept = TRUE, method = "profile")
  } else {
    tidy.weakrepro(model, conf.int = !is.null(ci), conf.level = ci, intercept = TRUE)
  }
  names(table) <- c("Parameter", "Coefficient", "SE", "z", "p", "CI_low", "CI_high")[seq_along(table)]
  structure(table, class = c("parameters_model", "data.frame"))
}

# Without this, modelsummary shows the R-squared of an Arima, which is wrong for our fits.
model_performance.weakrepro <- function(model, ...) {
  facts <- glance.weakrepro(model)
  structure(data.frame(AIC = facts$AIC, BIC = facts$BIC, Sigma = facts$sigma), class = c("performance_model", "data.frame"))
}

# For these three labels, modelsummary shows the fit's own standard errors. Only this generic is told the label.
glance_custom_internal.weakrepro <- function(x, vcov_type = NULL, ...) {
  if (isTRUE(vcov_type %in% c("IID", "Classical", "Constant")) && x$cov != "iid") {
    refuse('these standard errors are robust. For a column of usual ones, add the same fit with cov = "iid"', "UnsupportedError")
  }
  NULL
}

coefci.weakrepro <- function(x, parm = NULL, level = 0.95, vcov. = NULL, df = NULL, ...) {
  if (!is.null(vcov.) || !is.null(df)) return(lmtest::coefci.default(x, parm, level, vcov., df, ...))
  no_more(...)
  confint(x, if (is.null(parm)) seq_along(x$coef) else parm, level)
}

assumes_independence <- function(what) {
  refuse(paste(what, 'assumes independent noise; for that, fit with cov = "iid"'), "UnsupportedError")
}

vcovHC.weakrepro <- function(x, type = "HC3", ...) {
  if (identical(type, "const")) assumes_independence('type = "const"')
  sandwich::vcovHC.default(x, type, ...)
}

with_covariance <- function(fit, covariance) {
  fit$var.coef[rownames(covariance), colnames(covariance)] <- covariance
  fit$df[] <- Inf
  fit$pvalues <- 2 * stats::pnorm(-abs(fit$coef / standard_errors(fit)))
  fit
}

texreg_table <- function(model, ...) {
  no_more(...)
  table <- tidy.weakrepro(model, intercept = TRUE)
  warn_of_wald(model)
  facts <- glance.weakrepro(model)[c("AIC", "BIC", "logLik", "nobs")]
  texreg::createTexreg(
    coef.names = table$term, coef = table$estimate, se = table$std.error, pvalues = table$p.value,
    gof.names = c("AIC", "BIC", "Log Likelihood", "Num. obs."), gof = unlist(facts), gof.decimal = c(TRUE, TRUE, TRUE, FALSE)
  )
}

# texreg's generic is an S4 one, so NAMESPACE cannot register this method.
.onLoad <- function(libname, pkgname) {
  register <- function(...) {
    tables <- new.env()
    methods::setOldClass("weakrepro", where = tables)
    methods::setMethod(methods::getGeneric("extract", where = asNamespace("texreg")), "weakrepro", texreg_table, where = tables)
  }
  if (isNamespaceLoaded("texreg")) register() else setHook(packageEvent("texreg", "onLoad"), register)
}

# sandwich hands these three the options that are meant for its other steps.
estfun.weakrepro <- function(x, ...) {
  # vcovOPG is no generic, and would take the scores for those of a likelihood, which have another scale.
  if (sys.parent() && identical(sys.function(sys.parent()), sandwich::vcovOPG)) assumes_independence("vcovOPG")
  need(x, "scores", "estfun")
}

bread.weakrepro <- function(x, ...) need(x, "bread", "bread")

# The estimating functions over the residuals. sandwich asks for it when it chooses a bandwidth.
model.matrix.weakrepro <- function(object, ...) {
  scores <- need(object, "scores", "model.matrix")
  scores / as.numeric(object$residuals)[NROW(object$residuals) - nrow(scores) + seq_len(nrow(scores))]
}

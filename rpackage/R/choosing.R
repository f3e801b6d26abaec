# Choosing a model from the data, and the confidence sets that allow for the choice.

select_order <- function(x, model = c("farima", "arma"), max_order = c(2, 2), criterion = "bic-weak", method = NULL,
                         period = NULL, differences = 0, seasonal_differences = 0, mean = NULL, xreg = NULL,
                         lambda = NULL, trend = FALSE, include.drift = FALSE, waves = NULL, ...) {
  if (is.null(period) && seasonal_differences > 0) period <- period_of(x)
  settings <- list(
    max_order = max_order, criterion = criterion, method = method, period = period, differences = differences,
    seasonal_differences = seasonal_differences, mean = mean, missing = if (anyNA(x)) "skip", ...
  )
  settings <- Filter(Negate(is.null), c(settings, common_settings(lambda, trend, include.drift, waves)))
  found <- python(
    "select_order", family = toupper(match.arg(model)), series = plain_series(x), settings = settings,
    xreg = plain_regressors(xreg, x)
  )
  selection <- list(
    order = as.integer(unlist(found$order)), fit = as_fit(found$fit, timing_of(x), match.call()),
    table = as_table(found$table), text = found$text
  )
  structure(selection, class = "weakrepro_selection", methods_in = own_namespace())
}

as_table <- function(columns) {
  data.frame(lapply(columns, function(values) if (is.numeric(values[[1]])) numbers(values) else unlist(values)), check.names = FALSE)
}

analyse <- function(x, transform = "none", period = NULL, model = "auto", order = NULL, method = NULL, cov = NULL,
                    trend = FALSE, keep_outliers = FALSE) {
  if (is.null(period) && stats::is.ts(x)) period <- if (frequency_of(x) < 2) 1 else frequency_of(x)
  options <- list(
    transform = transform, period = period, model = model, order = order, method = method, cov = cov, trend = trend,
    keep_outliers = keep_outliers
  )
  found <- python("analyse", series = plain_series(x), options = Filter(Negate(is.null), options))
  # A return has the later of its two dates.
  if (transform != "none") x <- if (stats::is.ts(x)) stats::window(x, start = stats::time(x)[2]) else utils::tail(x, -1)
  call <- match.call()
  dated_fit <- function(record) as_fit(record, timing_of(if (NROW(x) == length(record$x)) x), call)
  found$fit <- dated_fit(found$fit)
  answer <- found$answer
  found$answer <- list(
    d = if (is.null(answer$fit)) NA_real_ else answer$d, conf_set = as_set(answer$ends, "d"),
    conclusion = answer$conclusion, fit = if (!is.null(answer$fit)) dated_fit(answer$fit)
  )
  found$outliers <- as.integer(unlist(found$outliers))
  found$choices <- as.character(unlist(found$choices))
  if (is.null(found[["d"]])) found$d <- NA_real_
  structure(found, class = "weakrepro_study", methods_in = own_namespace())
}

as_set <- function(ends, parm) {
  matrix(numbers(ends), ncol = 2, byrow = TRUE, dimnames = list(rep(parm, length(ends) / 2), c("lower", "upper")))
}

conf_set <- function(object, parm = "d", level = 0.95) {
  set_from <- function(state) as_set(python("conf_set", state = state, name = parm, alpha = 1 - level), parm)
  if (inherits(object, "weakrepro_study") && identical(parm, "d")) {
    if (is.na(object$d)) refuse("this analysis has no d, and its choices say why; give model = \"farima\"", "DataError")
    # A study from before version 0.4.0 has no answer.
    if (is.null(object[["answer"]])) return(set_from(object$state_with_d))
    return(as_set(python("set_for_d", state = object$state_with_d, alpha = 1 - level), parm) - object$differences)
  }
  if (inherits(object, "weakrepro_study") && identical(parm, "trend")) {
    if (is.null(object[["state_with_trend"]])) refuse("this analysis was not asked about a trend; give trend = TRUE")
    return(set_from(object$state_with_trend))
  }
  set_from(need(fit_of(object), "state", "A confidence set"))
}

fit_of <- function(object) {
  if (inherits(object, c("weakrepro_selection", "weakrepro_study"))) return(object$fit)
  if (!inherits(object, "weakrepro")) refuse("object must be a fit, or come from select_order or analyse")
  object
}

portmanteau <- function(x, lags = 12) {
  is_fit <- inherits(x, c("weakrepro", "weakrepro_selection", "weakrepro_study"))
  if (is.list(x) && !is_fit && !is.data.frame(x)) refuse("x must be a series or one of our fits; see robustify")
  as_table(python(
    "portmanteau", lags = lags, state = if (is_fit) need(fit_of(x), "state", "A portmanteau test"),
    series = if (!is_fit) plain_series(x)
  ))
}

print_text <- function(x, ...) {
  no_more(...)
  cat(x$text, "\n")
  invisible(x)
}

print.weakrepro_selection <- print_text

print.weakrepro_study <- print_text

# The shortest interval that holds the set.
confint.weakrepro_selection <- function(object, parm = "d", level = 0.95, ...) {
  no_more(...)
  ends <- t(vapply(parm, function(name) range(conf_set(object, name, level)), numeric(2)))
  structure(ends, dimnames = list(parm, paste(100 * (1 + c(-1, 1) * level) / 2, "%")))
}

confint.weakrepro_study <- confint.weakrepro_selection

predict.weakrepro_study <- function(object, ..., interval = object$interval) predict(object$fit, ..., interval = interval)

forecast.weakrepro_study <- function(object, ..., interval = object$interval) {
  forecast.weakrepro(object$fit, ..., interval = interval)
}

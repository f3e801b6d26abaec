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
  data.frame(lapply(columns, function(values) if (is.logical(values[[1]])) unlist(values) else numbers(values)), check.names = FALSE)
}

analyse <- function(x, transform = "none", period = NULL, model = "auto", order = NULL, method = NULL, cov = NULL) {
  if (is.null(period) && stats::is.ts(x)) period <- if (frequency_of(x) < 2) 1 else frequency_of(x)
  options <- list(transform = transform, period = period, model = model, order = order, method = method, cov = cov)
  found <- python("analyse", series = plain_series(x), options = Filter(Negate(is.null), options))
  # A return has the later of its two dates.
  if (transform != "none") x <- if (stats::is.ts(x)) stats::window(x, start = stats::time(x)[2]) else utils::tail(x, -1)
  has_same_dates <- NROW(x) == length(found$fit$x)
  found$fit <- as_fit(found$fit, timing_of(if (has_same_dates) x), match.call())
  found$choices <- as.character(unlist(found$choices))
  if (is.null(found[["d"]])) found$d <- NA_real_
  structure(found, class = "weakrepro_study", methods_in = own_namespace())
}

conf_set <- function(object, parm = "d", level = 0.95) {
  if (inherits(object, "weakrepro_study") && identical(parm, "d")) {
    if (is.na(object$d)) refuse("this analysis has no d, and its choices say why; give model = \"farima\"", "DataError")
    state <- object$state_with_d
  } else {
    state <- need(fit_of(object), "state", "A confidence set")
  }
  ends <- numbers(python("conf_set", state = state, name = parm, alpha = 1 - level))
  matrix(ends, ncol = 2, byrow = TRUE, dimnames = list(rep(parm, length(ends) / 2), c("lower", "upper")))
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

# A fit's fields, as users of arima and fracdiff and the package forecast read them.

# R's own `$` would match d to df, se to se_iid, ar to arma, ma to mask and sigma to sigma2.
# There is no `ma`, since arima and fracdiff give it opposite signs.
`$.weakrepro` <- function(x, name) {
  estimates <- x[["coef"]]
  if (name %in% c("coef", "arma", "method") && environmentName(topenv(parent.frame())) == "forecast") {
    return(switch(name, coef = arima_coefficients(x), arma = fractional_orders(x), method = x[["title"]]))
  }
  switch(name,
    d = if ("d" %in% names(estimates)) estimates[["d"]],
    ar = estimates[grepl("^ar[.]L", names(estimates))],
    ma = NULL,
    se = standard_errors(x),
    sigma = sqrt(x[["sigma2"]]),
    x[[name, exact = FALSE]]
  )
}

is_arma_term <- function(terms) grepl("^(ar|ma)[.](S[.])?L[0-9]+$", terms)

# Arima(y, model = fit) reads the field with no generic between, and finds the mean by the name "intercept".
arima_coefficients <- function(fit) {
  has_mean <- need(fit, "mean", "Arima") != 0
  is_differenced <- sum(need(fit, "arma", "Arima")[6:7]) > 0
  if (!all(is_arma_term(names(fit[["coef"]]))) || (has_mean && is_differenced)) {
    refuse("forecast takes one of our fits as its model only if it has ARMA terms, differences and a mean alone", "UnsupportedError")
  }
  c(fit[["coef"]], if (has_mean) c(intercept = fit[["mean"]]))
}

# arimaorder reads this field, and for a fit of fracdiff it gives the fractional d.
fractional_orders <- function(fit) {
  orders <- need(fit, "arma", "arimaorder")
  fractions <- fit[["coef"]][c("d", "d.S")]
  if (all(is.na(fractions))) orders else orders + c(0, 0, 0, 0, 0, unname(replace(fractions, is.na(fractions), 0)))
}

as.character.weakrepro <- function(x, ...) {
  no_more(...)
  need(x, "title", "as.character")
}

# The inverse roots of the AR and MA terms, as the package forecast draws them.
autoplot.weakrepro <- function(object, ...) {
  terms <- object$coef[is_arma_term(names(object$coef))]
  orders <- need(object, "arma", "autoplot")
  if (length(terms) != sum(orders[1:4])) refuse("each regime has its own roots; use plot", "UnsupportedError")
  loadNamespace("forecast")
  held <- stats::arima(
    as.numeric(stats::na.omit(as.numeric(object$residuals))), c(orders[1], 0, orders[2]),
    list(order = c(orders[3], 0, orders[4]), period = orders[5]),
    include.mean = FALSE, fixed = unname(terms), transform.pars = FALSE, method = "CSS"
  )
  forecast::autoplot(held, ...)
}

# Most methods of a choice of order are those of its fit.
by_its_fit <- function(object, ...) get(.Generic)(object$fit, ...)

tidy.weakrepro_selection <- function(x, ...) tidy.weakrepro(x$fit, ...)

glance.weakrepro_selection <- function(x, ...) glance.weakrepro(x$fit, ...)

forecast.weakrepro_selection <- function(object, ...) forecast.weakrepro(object$fit, ...)

# With residuals alone, checkresiduals would not count the fit's terms.
holds_a_fit <- function(object, ...) refuse(paste("for", .Generic, "take this object's $fit"), "UnsupportedError")

has_two_fits <- function(object, ...) {
  refuse("a study has two fits: take $answer$fit, which gives d, or $fit, which forecasts", "UnsupportedError")
}

# R's default methods would answer NULL.
has_no_fit <- function(object, ...) refuse(paste(.Generic, "needs a fitted model, and this object holds none"), "UnsupportedError")

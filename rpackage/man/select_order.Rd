\name{select_order}
\alias{select_order}
\alias{analyse}
\alias{conf_set}
\alias{portmanteau}
\title{Choose a Model, and Check It}
\description{
  \code{select_order} chooses the orders p and q. \code{analyse} also decides on logarithms, a season, differences and
  a drift, and gives one answer for d. For volatility, that answer comes from \code{\link{weak_signal}}.
  \code{conf_set} gives a confidence set, which allows for the choice of order
  if there was one. \code{portmanteau} is the Ljung-Box test, with a p-value that holds for dependent noise.
}
\usage{
select_order(x, model = c("farima", "arma"), max_order = c(2, 2),
             criterion = "bic-weak", method = NULL, period = NULL,
             differences = 0, seasonal_differences = 0, mean = NULL,
             xreg = NULL, lambda = NULL, trend = FALSE,
             include.drift = FALSE, waves = NULL, ...)
analyse(x, transform = "none", period = NULL, model = "auto", order = NULL,
        method = NULL, cov = NULL, trend = FALSE, keep_outliers = FALSE)
conf_set(object, parm = "d", level = 0.95)
portmanteau(x, lags = 12)
}
\arguments{
  \item{x}{a numeric vector, \code{ts}, \code{zoo} or \code{xts} of one column. For \code{portmanteau}, also a fit.}
  \item{model}{\code{"farima"} or \code{"arma"}. \code{analyse} chooses by default.}
  \item{max_order}{the largest p and q.}
  \item{criterion}{\code{"aic"}, \code{"bic"} or \code{"hq"}. With \code{"-weak"}, it allows for dependent noise.}
  \item{period}{the length of a seasonal cycle. With it, \code{select_order} chooses seasonal orders too.
    \code{analyse} takes it from \code{x} by default.}
  \item{method, cov, order, differences, seasonal_differences, mean, xreg, lambda, include.drift, waves}{as for
    \code{\link{weak_farima}}.}
  \item{keep_outliers}{whether to fit isolated outliers. By default they count as gaps, and the study's \code{outliers} has their positions.}
  \item{trend}{whether to estimate a linear trend. \code{conf_set(object, "trend")} gives the set for its slope.}
  \item{\dots}{other settings of the model or the search, such as \code{d_bounds} or \code{search = "quick"}.}
  \item{transform}{for prices: \code{"log-returns"}, \code{"abs-returns"}, \code{"squared-returns"} or
    \code{"log-squared-returns"}.}
  \item{object}{a fit, or the value of \code{select_order} or \code{analyse}.}
  \item{parm}{one parameter. After a choice of order: d, the trend or a regressor.}
  \item{level}{that of the set.}
  \item{lags}{a test is made of the autocorrelations up to each of these.}
}
\value{
  \code{select_order} gives a list with \code{order}, \code{fit} and a \code{table} of the candidates. \code{analyse}
  gives one with the \code{answer}, a \code{sentence}, \code{methods} and a \code{citation} for an article, the \code{choices}, the \code{verdict} of the tests
  of memory, and the \code{fit} that \code{predict} and \code{forecast} use. The \code{answer} is a list of \code{d}, its
  \code{conf_set}, the \code{conclusion} and the \code{fit} that gives them, for the series before any ordinary difference.
  The study's own \code{d} and \code{conf_set} are less the differences that its \code{fit} takes. For both, \code{confint} is the shortest interval that holds the set.

  \code{conf_set} gives a matrix with a row for each interval of the set. \code{portmanteau} gives a data frame, in which
  \code{pvalue} is the robust p-value and \code{pvalue_standard} the usual one.
}
\examples{
if (has_python_package()) {
  chosen <- select_order(treering[1:2000])
  print(conf_set(chosen, "d"))
  print(portmanteau(chosen$fit, c(5, 10)))
  print(analyse(airmiles))
}
}

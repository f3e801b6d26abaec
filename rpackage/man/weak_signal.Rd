\name{weak_signal}
\alias{weak_signal}
\alias{fitted_signal}
\title{Fit a Long-Memory Signal Under White Noise}
\description{
  \code{weak_signal} fits a FARIMA signal plus white noise by Whittle's likelihood, with d from 0 to 1. Log squared
  returns have this form under stochastic volatility and under FIEGARCH, and the signal is then the log variance.
  \code{fitted_signal} estimates the signal from the whole series.
}
\usage{
weak_signal(x, order = c(1, 0), correlated = TRUE, mean = NULL,
            cov = "spectral", fixed = NULL, lambda = NULL,
            variances = FALSE, ...)
fitted_signal(object)
}
\arguments{
  \item{x}{a numeric vector, \code{ts}, \code{zoo} or \code{xts} of one column. It may have \code{NA}.}
  \item{order}{the signal's p and q.}
  \item{correlated}{whether the noise may be correlated with the signal's next shock. Without that, d is far too low
    where returns drive volatility.}
  \item{mean}{a known mean. The default is the sample's.}
  \item{variances}{whether \code{x} holds squared returns. Their logarithm is then modelled, with Fuller's offset, and
    \code{predict} forecasts variances.}
  \item{cov, fixed, lambda, \dots}{as for \code{\link{weak_farima}}.}
  \item{object}{the value of \code{weak_signal}, or of an \code{\link{analyse}} that answered with this model.}
}
\value{
  \code{weak_signal} gives a fit with the usual \link[=weakrepro-methods]{methods}. Its coefficient \code{noise} is the
  standard deviation of the noise over that of the signal's shocks, and \code{rho} is their correlation. Report
  \code{\link{conf_set}} for d: the likelihood has several maxima, so standard errors mislead.

  \code{fitted_signal} gives a series on the dates of \code{x}.
}
\references{
  Breidt, F. J., Crato, N. and de Lima, P. (1998). The detection and estimation of long memory in stochastic
  volatility. \emph{Journal of Econometrics} 83, 325--348.
}
\examples{
if (has_python_package()) {
  returns <- diff(log(EuStockMarkets[, "DAX"]))
  fit <- weak_signal(log(returns^2 + 0.02 * var(returns)))
  print(conf_set(fit, "d"))
  plot(fitted_signal(fit))
}
}

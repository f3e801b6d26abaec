\name{robustify}
\alias{robustify}
\title{Robust Inference for an Existing Fit}
\description{
  Keeps the estimates and any \code{sigma2} of a fit, and gives them standard errors that need only uncorrelated noise. MA terms
  get the sign of \code{\link[stats]{arima}}. The fit is refused unless our residuals at its estimates are its
  own. That catches other data, and any part of the model that cannot be brought in.
}
\usage{
robustify(fit, x = NULL, xreg = NULL, cov = "spectral", ...)
}
\arguments{
  \item{fit}{from \code{fracdiff::fracdiff}, \code{arfima::arfima}, \code{arima}, or the package forecast's
    \code{Arima}, \code{auto.arima} or \code{arfima}.
    Of several modes, the first is used.}
  \item{x, xreg}{the data, if they can be found neither in the fit nor by its call.}
  \item{cov, \dots}{the covariance and its options, as for \code{\link{weak_farima}}.}
}
\value{A fit, as from \code{\link{weak_farima}}.}
\examples{
if (has_python_package()) {
  print(robustify(arima(lh, c(1, 0, 0))))
}
}

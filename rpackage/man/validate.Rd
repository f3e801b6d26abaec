\name{validate}
\alias{validate}
\alias{print.weakrepro_validation}
\title{Check Your Own Fit}
\description{
  Sets the numbers of a fit beside ours for the same model, in the fit's units and signs. It answers three questions.
  Do we get R's numbers by R's method? Is R at the best optimum? Do the conclusions change under robust errors?
}
\usage{
validate(fit, file = NULL, x = NULL, xreg = NULL, cov = "spectral")
}
\arguments{
  \item{fit}{any fit that \code{\link{robustify}} takes.}
  \item{file}{where to write one web page, for a referee or an archive. It has both sides' versions, and R code that
    repeats the fit. That code holds the series.}
  \item{x, xreg}{the data, if they can be found neither in the fit nor by its call.}
  \item{cov}{the covariance behind the robust errors, as for \code{\link{weak_farima}}.}
}
\value{
  A list with the three \code{answers}, and the tables \code{coefficients} and \code{forecasts}. \code{rows} has a
  status and a note for each quantity, and \code{passed} says that no difference is left unexplained.
}
\examples{
if (has_python_package()) {
  print(validate(arima(lh, c(1, 0, 0)), file = tempfile(fileext = ".html")))
}
}

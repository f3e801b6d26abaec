\name{assess_memory}
\alias{assess_memory}
\alias{local_whittle}
\alias{confint.weakrepro_memory}
\title{Long Memory Without a Model}
\description{
  \code{assess_memory} says whether a series' long memory is real, and why. \code{local_whittle} estimates d
  from the lowest frequencies.
}
\usage{
assess_memory(x, noise = NULL)
local_whittle(x, m = NULL, model = "plain", ...)
\method{confint}{weakrepro_memory}(object, parm, level = 0.95, method = c("profile", "wald"), ...)
}
\arguments{
  \item{x}{a numeric vector, \code{ts}, \code{zoo} or \code{xts} of one column.}
  \item{noise}{whether to allow for added white noise. By default the data decide.}
  \item{m}{the number of frequencies, or \code{"auto"}. The default is the length to the power 0.65.}
  \item{model}{\code{"plain"}, \code{"noise"} for log squared returns, \code{"correlated-noise"},
    \code{"level-shifts"} or \code{"noise-and-shifts"}.}
  \item{\dots}{\code{taper}, \code{d_bounds}, \code{degree} or \code{noise_degree}.}
  \item{object}{from \code{local_whittle}.}
  \item{parm}{only d.}
  \item{level, method}{those of the interval.}
}
\value{
  \code{assess_memory} gives a list with \code{reasons} and a \code{verdict}: \code{"long"}, \code{"short"},
  \code{"shifts"}, \code{"non-stationary"} or \code{"unclear"}. \code{local_whittle} gives one with \code{d},
  \code{se} and \code{m}.
}
\examples{
if (has_python_package()) {
  print(assess_memory(treering))
  print(confint(local_whittle(treering)))
}
}

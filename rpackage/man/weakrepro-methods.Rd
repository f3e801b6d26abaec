\name{weakrepro-methods}
\alias{weakrepro-methods}
\alias{confint.weakrepro}
\alias{predict.weakrepro}
\alias{simulate.weakrepro}
\alias{plot.weakrepro}
\title{Methods for a Fit}
\description{
  A fit also answers \code{print}, \code{summary}, \code{coef}, \code{vcov}, \code{residuals}, \code{fitted},
  \code{nobs}, \code{sigma}, \code{logLik} and \code{AIC}, and has the fields \code{d}, \code{ar} and \code{se}. It works with \code{forecast::forecast}, \code{broom::tidy},
  \code{broom::glance}, \code{lmtest::coeftest} and the packages sandwich, modelsummary and texreg.
  \code{tidy} and \code{coeftest} take \code{intercept = TRUE}. \code{forecast} takes \code{fan}, \code{biasadj},
  \code{simulate}, \code{bootstrap} and \code{interval}. Only profiles, forecasts, paths and
  plots need Python.
}
\usage{
\method{confint}{weakrepro}(object, parm, level = 0.95, method = c("wald", "profile"), ...)
\method{predict}{weakrepro}(object, n.ahead = NULL, newxreg = NULL, regimes = NULL,
        level = 0.95, interval = c("normal", "adaptive", "widening", "small-sample"),
        se.fit = TRUE, biasadj = FALSE, ...)
\method{simulate}{weakrepro}(object, nsim = 1, seed = NULL, n = NULL, xreg = NULL,
         regimes = NULL, future = FALSE, bootstrap = FALSE, ...)
\method{plot}{weakrepro}(x, ...)
}
\arguments{
  \item{object, x}{a fit.}
  \item{parm}{the parameters, by name or by number. The default is all but the \code{"intercept"}.}
  \item{level}{that of the intervals.}
  \item{method}{for d, use \code{"profile"}. The default warns where it misleads.}
  \item{n.ahead}{how far to forecast. The default is 1, or the length of \code{newxreg} or \code{regimes}.}
  \item{newxreg, xreg, regimes}{the regressors and the regimes at the new dates.}
  \item{interval}{\code{"adaptive"} follows the current volatility and the shape of past errors.
    \code{"widening"} is the same, but never narrows as the horizon grows.
    \code{"small-sample"} also allows for the errors in the estimates of the variance, the mean and the regressors.}
  \item{biasadj}{with \code{lambda}, whether the forecast is the mean. Otherwise it is the median.}
  \item{future}{whether the paths continue the series. Then \code{n} is 10 by default.}
  \item{bootstrap}{whether such paths draw their shocks from the residuals.}
  \item{se.fit}{if false, only the forecasts are returned.}
  \item{nsim, n}{the number of paths, and their length.}
  \item{seed}{a whole number. The default is drawn from R's generator.}
  \item{\dots}{any other argument is refused.}
}
\value{
  \code{confint} gives a matrix. \code{predict} gives \code{pred}, \code{se}, \code{lower} and \code{upper}, on the dates
  that follow the series. \code{simulate} gives a data frame with a column for each path.
}
\examples{
if (has_python_package()) {
  fit <- weak_farima(Nile, c(0, 0))
  print(predict(fit, 2, interval = "adaptive"))
  print(head(simulate(fit, 2, seed = 1)))
  plot(fit)
}
}

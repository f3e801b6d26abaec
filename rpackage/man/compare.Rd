\name{compare}
\alias{compare}
\alias{plot.weakrepro_comparison}
\alias{print.weakrepro_comparison}
\title{Test That a Parameter Is the Same in Several Series or Periods}
\description{
  The test joins the profile likelihoods behind the confidence sets, so it holds where standard errors mislead. Where the
  dates overlap, it allows for the correlation of the estimates. Holidays may differ. Choose the date that parts two
  periods before you see their estimates.
}
\usage{
compare(fits, parm = "d", independent = NULL)
}
\arguments{
  \item{fits}{a named list of two or more fits, or values of \code{\link{select_order}} or \code{\link{analyse}}.}
  \item{parm}{a parameter that they all estimate. d is that of the series before any ordinary difference.}
  \item{independent}{by default the times of \code{ts}, \code{zoo} or \code{xts} series decide. For plain vectors you must
    say: \code{TRUE} for separate periods or unrelated series, and \code{FALSE} for series on the same dates.}
}
\value{
  A list with the \code{statistic}, its \code{df} and \code{pvalue}, a \code{sentence} for an article, and the
  \code{case} that was taken. \code{table} has the estimates, and \code{conf_sets} their 95\% sets. \code{pairs} has each
  difference, with its interval and Holm's adjusted p-value. It has \code{print}, \code{plot}, \code{tidy} and \code{glance} methods.
}
\examples{
if (has_python_package()) {
  fit <- function(index) weak_farima(abs(diff(log(EuStockMarkets[, index]))), order = c(0, 0))
  test <- compare(list(DAX = fit("DAX"), CAC = fit("CAC")))
  print(test)
  plot(test)
}
}

# Calls to the R packages that weakrepro is compared with. Each returns a named list of numbers
# in the package's own conventions; conventions.py converts them.

version_of <- function(package) {
  if (requireNamespace(package, quietly = TRUE)) as.character(utils::packageVersion(package)) else ""
}

fracdiff_filter <- function(x, d) list(series = fracdiff::diffseries(x, d))

fracdiff_fit <- function(x, p, q, keep) {
  fit <- suppressWarnings(fracdiff::fracdiff(x, nar = p, nma = q))
  list(ar = fit$ar, ma = fit$ma, d = fit$d, resid = utils::tail(as.numeric(stats::residuals(fit)), keep))
}

fracdiff_gph <- function(x) list(estimate = unlist(fracdiff::fdGPH(x)[c("d", "sd.as")]))

# CSS conditions on the first p values, so p zeros in front give our sum of squares.
stats_css <- function(x, p, q) {
  fit <- suppressWarnings(stats::arima(
    c(rep(0, p), x), order = c(p, 0, q), include.mean = FALSE, method = "CSS",
    optim.control = list(reltol = 1e-15, ndeps = rep(1e-6, p + q), maxit = 2000)
  ))
  list(ar = fit$coef[seq_len(p)], ma = fit$coef[p + seq_len(q)], sigma2 = fit$sigma2)
}

sandwich_regression <- function(y, regressors) {
  fit <- stats::lm(y ~ regressors - 1)
  out <- list(coef = stats::coef(fit), mds = sandwich::vcovHC(fit, type = "HC0"))
  kernels <- c(bartlett = "Bartlett", parzen = "Parzen", "quadratic-spectral" = "Quadratic Spectral")
  for (name in names(kernels)) {
    bandwidth <- sandwich::bwAndrews(fit, kernel = kernels[[name]], prewhite = FALSE)
    out[[paste(name, "bandwidth")]] <- bandwidth
    out[[name]] <- sandwich::kernHAC(
      fit, kernel = kernels[[name]], bw = bandwidth, prewhite = FALSE, adjust = FALSE, tol = 0
    )
  }
  out
}

skip_if_not(has_python_package() || nzchar(Sys.getenv("WEAKREPRO_REQUIRE_R")))
for (package in c("broom", "forecast", "fracdiff", "lmtest", "sandwich")) skip_if_not_installed(package)

Arima <- forecast::Arima
quietly <- suppressWarnings
original <- Arima(Nile, c(1, 0, 1))
robust <- robustify(original)
fractional <- quietly(fracdiff::fracdiff(treering[1:800], nar = 1, nma = 1))
long <- quietly(robustify(fractional))

test_that("each generic gives what it gives for the fit that ours came from", {
  latest <- function(values) utils::tail(as.numeric(values), 50)  # R's first fitted values are no predictions
  calls <- list(
    AIC, BIC, nobs, function(fit) c(logLik(fit)), function(fit) c(residuals(fit)), function(fit) latest(fitted(fit)),
    function(fit) unname(coef(fit)[1:2]), function(fit) fit$sigma2, function(fit) c(fit$resid),
    function(fit) predict(fit, 3)[c("pred", "se")], function(fit) unlist(forecast::forecast(fit, 3)[c("mean", "upper")]),
    forecast::arimaorder, forecast::getResponse, function(fit) unlist(broom::glance(fit)),
    function(fit) forecast::forecast(Arima(window(Nile, 1900), model = fit), 2)$upper,
    function(fit) { utils::capture.output(test <- forecast::checkresiduals(fit, plot = FALSE)); c(test$parameter, test$p.value) }
  )
  for (call in calls) expect_equal(call(robust), call(original), tolerance = 1e-5)
  smaller <- Arima(Nile, c(1, 0, 0))
  expect_equal(lmtest::lrtest(robust, robustify(smaller))$Chisq, lmtest::lrtest(original, smaller)$Chisq, tolerance = 1e-5)
  expect_equal(sigma(robust), sqrt(original$sigma2))
})

test_that("each route to a standard error gives the robust one", {
  se <- sqrt(diag(vcov(robust)))
  expect_equal(robust$se, se)
  expect_equal(lmtest::coeftest(robust)[, 2], se)
  expect_equal(lmtest::coefci(robust), confint(robust))
  expect_equal(lmtest::waldtest(robust, robustify(Arima(Nile, c(1, 0, 0))))$Chisq[2], (coef(robust) / se)[[2]]^2)
  expect_equal(sandwich::vcovHC(robust, "HC0"), vcov(robustify(original, cov = "mds")))
  expect_error(sandwich::vcovHC(robust, "const"), "assumes independent noise")
  expect_error(sandwich::vcovOPG(robust), "assumes independent noise")
})

test_that("a field has its own value or none, and never another's", {
  expect_equal(long$d, fractional$d)
  expect_equal(unname(long$ar), fractional$ar)
  expect_equal(long$sigma, fractional$sigma, tolerance = 0.01)
  expect_null(long$ma)
  expect_null(robust$d)
  expect_equal(long$arma, c(1, 1, 0, 0, 1, 0, 0))
})

test_that("the package forecast sees every term, or is refused", {
  expect_equal(forecast::arimaorder(long), forecast::arimaorder(fractional))
  expect_equal(forecast::autoplot(robust)$data, forecast::autoplot(original)$data)
  expect_equal(as.character(long), "FARIMA(1, d, 1)")
  expect_error(Arima(Nile, model = long), "ARMA terms, differences and a mean alone")
  expect_error(Arima(WWWusage, model = robustify(Arima(WWWusage, c(1, 1, 0), include.drift = TRUE))), "a mean alone")
  airline <- Arima(AirPassengers, c(0, 1, 1), c(0, 1, 1), lambda = 0)
  expect_equal(fitted(Arima(AirPassengers, model = robustify(airline))), fitted(Arima(AirPassengers, model = airline)))
})

test_that("a fit keeps a noise variance from other data", {
  applied <- Arima(Nile, model = Arima(window(Nile, end = 1940), c(1, 0, 1)))
  expect_equal(forecast::forecast(robustify(applied), 2)$upper, forecast::forecast(applied, 2)$upper, tolerance = 1e-6)
})

test_that("mean = TRUE estimates the mean", {
  expect_equal(weak_arma(lh, c(1, 0), mean = TRUE)$mean, mean(lh))
  expect_equal(quietly(weak_arma(lh, c(1, 0), mean = FALSE))$mean, 0)
})

test_that("confint knows the intercept, and refuses a name that the fit lacks", {
  row <- broom::tidy(robust, conf.int = TRUE, intercept = TRUE)[3, ]
  expect_equal(unname(confint(robust, c("ar.L1", "intercept"))[2, ]), c(row$conf.low, row$conf.high))
  expect_equal(confint(robust, "intercept"), confint(original, "intercept"), tolerance = 1e-3)
  expect_error(confint(robust, "ar1"), "no estimate of ar1; it has ar.L1, ma.L1, intercept")
})

test_that("our other objects answer or refuse, and never give NULL", {
  chosen <- select_order(Nile)
  for (generic in c(coef, vcov, logLik, nobs, predict, broom::glance)) expect_equal(generic(chosen), generic(chosen$fit))
  for (object in list(chosen, analyse(Nile), local_whittle(Nile), assess_memory(Nile))) {
    for (generic in c(residuals, fitted)) expect_error(generic(object), class = "UnsupportedError")
  }
  expect_error(coef(analyse(Nile)), "two fits")
})

test_that("a series that has since changed is refused, also where differences hide the change", {
  for (method in c("ML", "CSS")) {
    x <- log(USAccDeaths)
    walk <- arima(x, c(1, 1, 0), method = method)
    seasonal <- arima(x, c(1, 0, 0), c(0, 1, 0), method = method)
    expect_equal(robustify(seasonal)$x, x)
    x <- log(USAccDeaths / 2)
    expect_error(robustify(walk), "not the data of the fit")
    x <- log(USAccDeaths) + (cycle(x) == 3)
    expect_error(robustify(seasonal), "not the data of the fit")
  }
})

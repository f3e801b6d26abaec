# The check of a user's own fit. R supplies its numbers and evaluates its own criterion, and Python judges them.

validate <- function(fit, file = NULL, x = NULL, xreg = NULL, cov = "spectral") {
  if (!is.null(file) && !(is.character(file) && length(file) == 1)) refuse("file must be the name of one file")
  caller <- parent.frame()
  evidence <- evidence_of(fit, x, xreg, function(expression) eval(expression, caller))
  found <- python("validate", evidence = evidence, cov = cov, file = if (!is.null(file)) absolute_path(file))
  tables <- c("coefficients", "forecasts", "rows")
  found[tables] <- lapply(found[tables], as_table)
  found$answers <- unlist(found$answers)
  structure(found, class = "weakrepro_validation", methods_in = own_namespace())
}

absolute_path <- function(file) file.path(normalizePath(dirname(file), mustWork = FALSE), basename(file))

print.weakrepro_validation <- function(x, ...) print_text(x, ...)

steps_ahead <- 5

# Run R's own functions. A failure becomes the text of its message, and their warnings concern points that we chose.
attempt <- function(value) {
  tryCatch(suppressWarnings(suppressMessages(value)), error = function(e) paste(trimws(conditionMessage(e)), collapse = " "))
}

evidence_of <- function(fit, x, xreg, recall) {
  data <- data_of(fit, x, xreg, recall)
  plain <- plain_fit(fit, data)
  own <- switch(plain$package, stats = arima_peer, fracdiff = fracdiff_peer, arfima = arfima_peer)(fit, data)
  plain <- c(plain, list(terms = lapply(own$terms, as.list)), own["d_range"])
  plain <- Filter(Negate(is.null), plain[!is.na(names(plain))])
  best <- do.call(python, c("best_estimate", plain))
  ours <- numbers(best$values)
  package <- sub("::.*", "", own$name)
  versions <- lapply(stats::setNames(nm = unique(c(plain$package, package))), function(name) format(utils::packageVersion(name)))
  Filter(Negate(is.null), list(
    fit = plain, best = best$state, name = own$name, series = own$series, loglik = own$loglik, sigma2 = own$sigma2,
    printout = paste(utils::capture.output(suppressWarnings(own$show())), collapse = "\n"),
    criterion = attempt(own$criteria(ours)), forecast = attempt(own[["forecast"]]()), forecast_note = own[["forecast_note"]],
    others = Filter(function(other) is.numeric(other$values) && length(other$values), own$others(numbers(best$se))),
    code = code_for(own, data), versions = c(list(R = format(getRversion())), versions)
  ))
}

# What R gives for a quantity with another option. `is_fault` says that the option should have changed nothing.
with_option <- function(quantity, option, values, is_fault = FALSE) {
  list(quantity = quantity, option = option, values = attempt(unname(values)), is_fault = is_fault)
}

# R's standard errors again, from finite differences of `criterion` whose steps suit the data.
with_better_steps <- function(criterion, terms, scale) {
  is_free <- terms$is_free
  at <- function(free) -criterion(replace(terms$estimate, is_free, terms$estimate[is_free] + free * scale[is_free]))
  curvature <- function() stats::optimHess(numeric(sum(is_free)), at, control = list(ndeps = rep(0.01, sum(is_free))))
  with_option("se", "steps of a hundredth of a standard error", sqrt(diag(solve(curvature()))) * scale[is_free])
}

is_literal <- function(expression) all(all.names(expression) %in% c("c", "list", "(", ":", "-", "/", "T", "F"))

# Code that needs nothing else, and how far the estimates that it gives are from the fit's.
code_for <- function(own, data) {
  written <- function(value) paste(deparse(value, 100, control = c("keepNA", "niceNames", "showAttributes")), collapse = "\n")
  series <- as.numeric(data$x)
  timing <- timing_of(data$x)
  held <- list(x = if (timing$kind == "ts") call("ts", series, start = timing$tsp[1], frequency = timing$tsp[3]) else series)
  if (!is.null(own$xreg)) held$xreg <- call("matrix", c(own$xreg), ncol = ncol(own$xreg), dimnames = list(NULL, colnames(own$xreg)))
  given <- as.list(own$call)[-1]
  kept <- given[vapply(given, is_literal, NA) & names(given) %in% own$options & !names(given) %in% names(own$settings)]
  settings <- c(Filter(Negate(is.null), own$settings), kept, if (!is.null(own$xreg)) list(xreg = quote(xreg)))
  code <- list(
    data = paste(names(held), "<-", vapply(held, written, ""), collapse = "\n"),
    fit = paste("fit <-", written(as.call(c(str2lang(own$name), quote(x), settings))))
  )
  again <- attempt({
    utils::capture.output(refitted <- eval(parse(text = unlist(code)), new.env(parent = asNamespace("stats"))))
    max(0, abs(own$estimates_of(refitted) - own$terms$estimate))
  })
  c(code, list(gap = again))
}

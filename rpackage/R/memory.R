# Long memory without a model.

local_whittle <- function(x, m = NULL, model = "plain", ...) {
  arguments <- Filter(Negate(is.null), list(m = m, model = model, ...))
  series <- plain_series(x)
  found <- python("local_whittle", series = series, options = arguments)
  structure(c(found, list(series = series, options = arguments)), class = "weakrepro_memory")
}

print.weakrepro_memory <- function(x, ...) print_text(x, ...)

coef.weakrepro_memory <- function(object, ...) {
  no_more(...)
  c(d = object$d)
}

confint.weakrepro_memory <- function(object, parm, level = 0.95, method = c("profile", "wald"), ...) {
  no_more(...)
  if (!missing(parm) && !all(parm %in% c("d", 1))) refuse("the only parameter is d")
  ends <- python("memory_interval", series = object$series, options = object$options, alpha = 1 - level, method = match.arg(method))
  matrix(numbers(ends), 1, dimnames = list("d", paste(100 * (1 + c(-1, 1) * level) / 2, "%")))
}

assess_memory <- function(x, noise = NULL) {
  found <- python("assess_memory", series = plain_series(x), noise = noise)
  found$reasons <- as.character(unlist(found$reasons))
  structure(found, class = "weakrepro_assessment")
}

print.weakrepro_assessment <- function(x, ...) print_text(x, ...)

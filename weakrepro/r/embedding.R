# Makes the R package's source serve in an R that Python runs, where the package need not be installed.

when_loaded <- function(package, action) {
  if (isNamespaceLoaded(package)) action() else setHook(packageEvent(package, "onLoad"), action)
}

# Register the methods that NAMESPACE lists. Those of another package's generic wait until it is loaded.
register_methods <- function(folder, source) {
  methods <- parseNamespaceFile(basename(folder), dirname(folder))$S3methods
  lapply(seq_len(nrow(methods)), function(i) {
    method <- source[[if (is.na(methods[i, 3])) paste(methods[i, 1:2], collapse = ".") else methods[i, 3]]]
    package <- if (is.na(methods[i, 4])) "stats" else methods[i, 4]
    when_loaded(package, function(...) registerS3method(methods[i, 1], methods[i, 2], method, asNamespace(package)))
  })
}

# The installed package, if this R loads it, must reach the running Python too, and not start another.
open_door_to <- function(answer, source) {
  assign("call", answer, source$door)
  when_loaded("weakrepro", function(...) assign("call", answer, asNamespace("weakrepro")$door))
}

# saveRDS writes this as the package's namespace, so readRDS loads the methods wherever the package is installed.
namespace_by_name <- function(version) {
  list2env(list(.__NAMESPACE__. = list2env(list(spec = c(name = "weakrepro", version = version)))), parent = emptyenv())
}

# The fit behind Results.to_r. `dates` has a ts's "tsp", or "seconds" and perhaps a "zone", or nothing.
moved_fit <- function(record, dates, version) {
  timing <- list(kind = "vector")
  if (!is.null(dates$tsp)) timing <- list(kind = "ts", tsp = dates$tsp)
  if (!is.null(dates$seconds) && requireNamespace("zoo", quietly = TRUE)) {
    index <- if (is.null(dates$zone)) .Date(dates$seconds / 86400) else .POSIXct(dates$seconds, dates$zone)
    timing <- list(kind = "zoo", index = index)
  }
  structure(as_fit(record, timing), methods_in = namespace_by_name(version))
}

# For from_r: a fit's numbers, and the dates of its series in the same form.
parts_and_dates <- function(fit) {
  found <- parts_of(fit)
  timing <- timing_of(Find(Negate(is.null), list(fit[["x"]], fit[["z"]], fit[["residuals"]])))
  c(found, list(dates = if (timing$kind == "ts") timing["tsp"] else calendar_of(timing)))
}

saved_fit <- function(path) readRDS(path)

named_fit <- function(name) {
  if (!nzchar(name) || !exists(name, globalenv())) stop("there is no such file, and no R object of that name", call. = FALSE)
  get(name, globalenv())
}

is_saved_fit <- function(path) inherits(readRDS(path), c("fracdiff", "arfima", "Arima"))

# For validate. `x` and `xreg` are NULL where the fit must supply them. Its call is not run: it may come from a file.
evidence_for_python <- function(fit, x = NULL, xreg = NULL, columns = NULL) {
  if (!is.null(xreg)) colnames(xreg) <- columns
  by_name <- function(expression) if (is.name(expression)) get0(as.character(expression), globalenv())
  with_na <- function(values) if (!is.null(values)) replace(values, is.nan(values), NA)
  tryCatch(evidence_of(fit, with_na(x), with_na(xreg), by_name), weakrepro_error = function(e) list(refusal = conditionMessage(e)))
}

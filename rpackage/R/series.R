# From R's kinds of series to plain values, and back onto their dates.

# What is needed to put values back on the dates of x.
timing_of <- function(x) {
  if (inherits(x, "zoo")) {
    kind <- if (inherits(x, "xts")) "xts" else "zoo"
    loadNamespace(kind)
    return(list(kind = kind, index = zoo::index(x), frequency = attr(x, "frequency")))
  }
  if (stats::is.ts(x)) list(kind = "ts", tsp = stats::tsp(x)) else list(kind = "vector")
}

# The calendar dates of a series as seconds since 1970, and their time zone, if it has any.
calendar_of <- function(timing, n) {
  index <- timing$index
  if (inherits(index, c("yearmon", "yearqtr"))) index <- zoo::as.Date(index)
  if (timing$kind == "ts" && timing$tsp[3] %in% c(4, 12) && timing$tsp[1] >= 1 && timing$tsp[2] < 9999) {
    months <- floor(12 * timing$tsp[1] + 0.5) + (seq_len(n) - 1) * 12 / timing$tsp[3]
    index <- as.Date(sprintf("%04d-%02d-01", months %/% 12, months %% 12 + 1))
  }
  if (inherits(index, "Date")) return(list(seconds = 86400 * as.numeric(index)))
  if (!inherits(index, "POSIXct")) return(list())
  zone <- c(attr(index, "tzone"), "")[1]
  list(seconds = as.numeric(index), zone = if (nzchar(zone)) zone else c(stats::na.omit(Sys.timezone()), "UTC")[1])
}

plain_series <- function(x) {
  if (NCOL(x) != 1) refuse(paste("x must be one series, but has", NCOL(x), "columns; pick one"), "DataError")
  if (is.data.frame(x)) x <- x[[1]]
  if (!is.numeric(x)) refuse(paste("x must hold numbers, not values of class", class(x)[1]), "DataError")
  c(list(values = as.numeric(x)), calendar_of(timing_of(x), NROW(x)))
}

# Columns by name. Without names, they go by their order.
plain_regressors <- function(xreg, x = NULL) {
  if (is.null(xreg)) return(NULL)
  ours <- timing_of(x)
  theirs <- timing_of(xreg)
  times <- function(timing) as.numeric(if (timing$kind == "ts") timing$tsp else timing$index)
  is_dated <- "vector" != ours$kind && (ours$kind == "ts") == (theirs$kind == "ts") && "vector" != theirs$kind
  if (is_dated && !isTRUE(all.equal(times(ours), times(theirs), tolerance = 1e-12))) {
    refuse("xreg and x are on different dates; cut them to the same ones", "DataError")
  }
  table <- if (is.null(dim(xreg))) matrix(xreg) else as.matrix(xreg)
  if (!is.numeric(table) && !is.logical(table)) refuse("xreg must hold numbers; see model.matrix", "DataError")
  Filter(Negate(is.null), list(values = as.numeric(table), count = ncol(table), names = if (!is.null(dim(xreg))) colnames(xreg)))
}

on_index <- function(values, timing, index) {
  if (timing$kind == "xts") xts::xts(values, index) else zoo::zoo(values, index, timing$frequency)
}

on_dates <- function(values, timing) {
  if (is.null(timing) || timing$kind == "vector") return(values)
  if (timing$kind != "ts") return(on_index(values, timing, timing$index))
  stats::ts(values, start = timing$tsp[1], frequency = timing$tsp[3])
}

# The same for the dates that follow n values. Python gives those of a calendar, as `seconds`.
on_later_dates <- function(values, timing, n, seconds) {
  if (timing$kind == "vector") return(stats::ts(values, start = n + 1))
  if (timing$kind == "ts") return(stats::ts(values, start = timing$tsp[2] + 1 / timing$tsp[3], frequency = timing$tsp[3]))
  index <- timing$index
  later <- if (inherits(index, "Date")) {
    as.Date(seconds / 86400, origin = "1970-01-01")
  } else if (inherits(index, "POSIXct")) {
    .POSIXct(seconds, attr(index, "tzone"))
  } else {
    index[n] + min(diff(as.numeric(index))) * seq_along(values)
  }
  on_index(values, timing, later)
}

frequency_of <- function(x) {
  index <- timing_of(x)$index
  if (inherits(index, "yearmon")) return(12)
  if (inherits(index, "yearqtr")) return(4)
  if (stats::is.ts(x) || inherits(x, "zooreg")) stats::frequency(x) else 1
}

period_of <- function(x) {
  if (frequency_of(x) < 2) refuse("x has no frequency; give the period too, as in seasonal = c(0, 1, 12)")
  frequency_of(x)
}

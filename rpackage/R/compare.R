# Is a parameter the same in several series, or in several periods of one?

compare <- function(fits, parm = "d", independent = NULL) {
  is_named <- !is.null(names(fits)) && all(nzchar(names(fits))) && !anyDuplicated(names(fits))
  if (!is.list(fits) || is.object(fits) || !is_named) {
    refuse("fits must be a list with a name for each fit or study, as in list(CAC = one, DAX = other)")
  }
  if (!is.character(parm) || length(parm) != 1) refuse('parm must be one name, such as "d"')
  samples <- Map(sample_to_compare, fits, names(fits), parm)
  starts <- starts_of(lapply(fits, function(object) fit_of(object)$timing))
  found <- tryCatch(
    python("compare", samples = samples, parameter = parm, independent = independent, starts = starts),
    InputError = function(e) refuse(gsub("=False", " = FALSE", gsub("=True", " = TRUE", conditionMessage(e))))
  )
  comparison <- c(found[c("case", "statistic", "df", "pvalue", "sentence", "text")], list(
    parm = parm, table = as_table(found$table), pairs = as_table(found$pairs), conf_sets = lapply(found$ends, as_set, parm)
  ))
  structure(comparison, class = "weakrepro_comparison", methods_in = own_namespace())
}

sample_to_compare <- function(object, name, parm) {
  is_study <- inherits(object, "weakrepro_study")
  if (is_study && parm == "d" && !is.null(object[["answer"]][["fit"]])) {
    return(list(state = object$state_with_d, d = object$answer$d, ends = c(t(object$answer$conf_set))))
  }
  if (is_study && parm == "trend" && !is.null(object[["state_with_trend"]])) return(list(state = object$state_with_trend))
  fit <- fit_of(if (is_study && !is.null(object[["answer"]][["fit"]])) object$answer$fit else object)
  free <- names(fit$coef)[fit$mask]
  if (!parm %in% free) refuse(sprintf("'%s' has no estimate of '%s'; it has %s", name, parm, toString(free)))
  list(state = need(fit, "state", "A comparison"))
}

# The number of each first step, for ts of one frequency that Python has no calendar for.
starts_of <- function(timings) {
  if (!all(vapply(timings, function(timing) identical(timing$kind, "ts") && !length(calendar_of(timing, 1)), NA))) return(NULL)
  tsp <- vapply(timings, function(timing) timing$tsp, numeric(3))
  if (all(tsp[3, ] == tsp[3, 1])) unname(round(tsp[1, ] * tsp[3, ]))
}

print.weakrepro_comparison <- function(x, ...) print_text(x, ...)

tidy.weakrepro_comparison <- function(x, ...) {
  no_more(...)
  data.frame(sample = x$table$sample, estimate = x$table$estimate, conf.low = x$table$lower, conf.high = x$table$upper)
}

glance.weakrepro_comparison <- function(x, ...) {
  no_more(...)
  data.frame(statistic = x$statistic, df = x$df, p.value = x$pvalue)
}

plot.weakrepro_comparison <- function(x, ...) {
  no_more(...)
  rows <- rev(seq_along(x$conf_sets))
  previous <- graphics::par(mar = c(4, 2 + 0.5 * max(nchar(x$table$sample)), 2.5, 1))
  on.exit(graphics::par(previous))
  graphics::plot(
    x$table$estimate, rows, xlim = range(x$conf_sets), ylim = range(rows) + c(-0.5, 0.5), pch = 19, yaxt = "n", ylab = "",
    xlab = paste0(x$parm, ", with its 95% confidence set"), main = paste("Test of equality: p-value", format.pval(x$pvalue, 2, 0.001))
  )
  graphics::axis(2, rows, x$table$sample, las = 1)
  for (i in seq_along(rows)) graphics::segments(x$conf_sets[[i]][, 1], rows[i], x$conf_sets[[i]][, 2], lwd = 2)
  invisible(x)
}

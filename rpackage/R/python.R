# The one door to Python. Only numbers, text and lists pass through it, so any NumPy will do.

# Holds `call`, the function that reaches Python. Where Python itself runs R, it sets this.
door <- new.env()

refuse <- function(message, kind = "InputError") {
  stop(errorCondition(message, class = c(kind, "weakrepro_error")))
}

open_door <- function() {
  bridge <- tryCatch(reticulate::import("weakrepro.r.bridge"), error = identity)
  if (inherits(bridge, "error")) {
    python <- tryCatch(reticulate::py_config()$python, error = function(e) "python3")
    lines <- strsplit(trimws(conditionMessage(bridge)), "\n")[[1]]
    refuse(paste0(
      "The Python package weakrepro 0.4.0 or later could not be loaded (", lines[1], ").\n",
      "In a clone of weakrepro, run: \"", python, "\" -m pip install .\n",
      "Or set RETICULATE_PYTHON to a Python that has it. Then restart R."
    ), "UnavailableError")
  }
  door$call <- bridge$call
}

# Run a function of weakrepro.r.bridge. Its warnings and its error become R's own conditions.
python <- function(.name, ...) {
  if (is.null(door$call)) open_door()
  reply <- door$call(.name, Filter(Negate(is.null), list(...)))
  for (i in seq_along(reply$warnings)) {
    warning(warningCondition(reply$warnings[[i]], class = c(reply$categories[[i]], "weakrepro_warning")))
  }
  if (!is.null(reply$error)) refuse(reply$error, reply$kind)
  reply$value
}

has_python_package <- function() {
  !is.null(door$call) || !inherits(try(open_door(), silent = TRUE), "try-error")
}

# A list of numbers from Python, with NA for NaN.
numbers <- function(values) {
  values <- as.numeric(unlist(values))
  replace(values, is.nan(values), NA)
}

# Methods call this with their `...`, so that no argument is ignored.
no_more <- function(...) {
  if (!...length()) return(invisible())
  given <- names(list(...))
  given <- if (is.null(given)) "" else given
  refuse(paste("unused argument:", toString(ifelse(nzchar(given), given, "one without a name"))))
}

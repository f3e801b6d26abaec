# Makes the R package's source serve in an R that Python runs, where the package need not be installed.

# Register the methods that NAMESPACE lists. Those of another package's generic wait until it is loaded.
register_methods <- function(folder, source) {
  methods <- parseNamespaceFile(basename(folder), dirname(folder))$S3methods
  lapply(seq_len(nrow(methods)), function(i) {
    method <- source[[paste(methods[i, 1:2], collapse = ".")]]
    package <- if (is.na(methods[i, 4])) "stats" else methods[i, 4]
    register <- function(...) registerS3method(methods[i, 1], methods[i, 2], method, asNamespace(package))
    if (isNamespaceLoaded(package)) register() else setHook(packageEvent(package, "onLoad"), register)
  })
}

\name{weakrepro-package}
\alias{weakrepro-package}
\alias{weakrepro}
\alias{has_python_package}
\title{Inference Under Weak Noise}
\description{
  Standard errors, intervals and tests that stay valid when the noise is uncorrelated but not independent.
  Start with \code{\link{weak_farima}}, or with \code{\link{robustify}} if you have a fit already.
}
\usage{
has_python_package()
}
\value{Whether the Python package can be loaded.}
\section{Python}{
  The Python package weakrepro does the work. It is loaded on first use. Set the environment variable
  \env{RETICULATE_PYTHON} to a Python that has it. The first fit on a machine compiles for some seconds.
}
\section{Conditions}{
  An error has the class \code{"weakrepro_error"}, and a warning \code{"weakrepro_warning"}. Each also has
  the class of its cause, such as \code{"DataError"} or \code{"BoundaryWarning"}.
}
\examples{
has_python_package()
citation("weakrepro")
}

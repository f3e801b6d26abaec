"""ARMA, FARIMA and long-memory inference when the noise is uncorrelated but not independent."""

from weakrepro import data, theory
from weakrepro.data import read_series, transform
from weakrepro.exceptions import (
    BoundaryWarning,
    ConvergenceWarning,
    IdentificationWarning,
    UnavailableError,
    WeakReproWarning,
)
from weakrepro.models.farima import ARMA, FARIMA
from weakrepro.models.regime import RegimeARMA
from weakrepro.models.results import Results
from weakrepro.processes import noise
from weakrepro.processes.counts import INAR, INMA
from weakrepro.processes.process import Process
from weakrepro.processes.regimes import MarkovChain, RegimeProcess
from weakrepro.version import __version__

__all__ = [
    "ARMA",
    "FARIMA",
    "INAR",
    "INMA",
    "BoundaryWarning",
    "ConvergenceWarning",
    "IdentificationWarning",
    "MarkovChain",
    "Process",
    "RegimeARMA",
    "RegimeProcess",
    "Results",
    "UnavailableError",
    "WeakReproWarning",
    "__version__",
    "data",
    "noise",
    "read_series",
    "theory",
    "transform",
]

"""The public names. The package reads these imports, and makes each when its name is first used."""

import weakrepro.data as data
import weakrepro.theory as theory
from weakrepro.analysis.answer import Answer
from weakrepro.analysis.comparing import compare
from weakrepro.analysis.decisions import analyse
from weakrepro.analysis.equality_test import EqualityTest
from weakrepro.analysis.study import Study
from weakrepro.data import read_series, transform
from weakrepro.data.transforms import fractional_difference, log_squares
from weakrepro.exceptions import (
    BoundaryWarning,
    CalendarWarning,
    ConvergenceWarning,
    DataError,
    EstimationError,
    FewCyclesWarning,
    IdentificationWarning,
    InputError,
    RangeWarning,
    StepWarning,
    UnavailableError,
    UnsupportedError,
    WaldWarning,
    WeakReproError,
    WeakReproWarning,
)
from weakrepro.forecasting.results import Backtest
from weakrepro.forecasting.rolling import backtest
from weakrepro.inference.profile import ConfidenceSet, Profile
from weakrepro.inference.wald import HypothesisTest, Region
from weakrepro.memory.assessment import MemoryAssessment, assess_memory
from weakrepro.memory.estimate import MemoryEstimate
from weakrepro.memory.exact import exact_local_whittle
from weakrepro.memory.local import local_whittle, long_memory_test
from weakrepro.memory.regression import log_periodogram
from weakrepro.memory.spurious import spurious_memory_test
from weakrepro.memory.survey import bandwidth_profile, memory_table
from weakrepro.models.farima import ARMA, FARIMA
from weakrepro.models.loading import load
from weakrepro.models.regime import RegimeARMA
from weakrepro.models.results.citations import cite
from weakrepro.models.results.export import export, side_by_side
from weakrepro.models.results.results import Results
from weakrepro.models.selection import Selection, select_order
from weakrepro.models.signal import SignalPlusNoise
from weakrepro.models.spectral import SpectralModel, fgn_density
from weakrepro.models.white_noise import autocorrelations, portmanteau
from weakrepro.parallel.many import fit_many
from weakrepro.parallel.montecarlo import Draws, monte_carlo
from weakrepro.processes import noise
from weakrepro.processes.counts import INAR, INMA, WeakRepresentation
from weakrepro.processes.process import Process
from weakrepro.processes.regimes import MarkovChain, MomentCondition, RegimeProcess
from weakrepro.processes.volatility import FIEGARCH, LMSV
from weakrepro.r.objects import from_r
from weakrepro.r.validation.results import Validation
from weakrepro.r.validation.verdicts import validate
from weakrepro.tables import Table
from weakrepro.version import __version__

__all__ = [
    "ARMA",
    "FARIMA",
    "FIEGARCH",
    "INAR",
    "INMA",
    "LMSV",
    "Answer",
    "Backtest",
    "BoundaryWarning",
    "CalendarWarning",
    "ConfidenceSet",
    "ConvergenceWarning",
    "DataError",
    "Draws",
    "EqualityTest",
    "EstimationError",
    "FewCyclesWarning",
    "HypothesisTest",
    "IdentificationWarning",
    "InputError",
    "MarkovChain",
    "MemoryAssessment",
    "MemoryEstimate",
    "MomentCondition",
    "Process",
    "Profile",
    "RangeWarning",
    "RegimeARMA",
    "RegimeProcess",
    "Region",
    "Results",
    "Selection",
    "SignalPlusNoise",
    "SpectralModel",
    "StepWarning",
    "Study",
    "Table",
    "UnavailableError",
    "UnsupportedError",
    "Validation",
    "WaldWarning",
    "WeakRepresentation",
    "WeakReproError",
    "WeakReproWarning",
    "__version__",
    "analyse",
    "assess_memory",
    "autocorrelations",
    "backtest",
    "bandwidth_profile",
    "cite",
    "compare",
    "data",
    "exact_local_whittle",
    "export",
    "fgn_density",
    "fit_many",
    "fractional_difference",
    "from_r",
    "load",
    "local_whittle",
    "log_periodogram",
    "log_squares",
    "long_memory_test",
    "memory_table",
    "monte_carlo",
    "noise",
    "portmanteau",
    "read_series",
    "select_order",
    "side_by_side",
    "spurious_memory_test",
    "theory",
    "transform",
    "validate",
]

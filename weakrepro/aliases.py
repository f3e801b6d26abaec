"""The module paths of earlier releases. Each still imports, and finds its names in their new homes."""

import importlib
import sys
from collections.abc import Callable
from functools import partial
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

# By old folder and new folder, the modules that kept their names.
_RELOCATED = {
    ("data", "data.parsing"): "cells dates encodings limits numbers rfiles text workbooks",
    (
        "models",
        "models.results",
    ): "adaptive conclusion encoding export implied results saving specification",
    ("models", "models.sample"): "calendar covariates levels sample",
    (
        "models",
        "models.estimators",
    ): "estimate exact_search lagrange least_squares regression scores",
    ("models", "models.dynamics"): "layout search seasonal_contrast",
    ("numerics", "numerics.exact"): "fractional_noise innovations",
    ("numerics", "numerics.optimiser"): "newton quadratic space starts",
    ("numerics", "numerics.jit"): "simd",
    (
        "r",
        "r.validation",
    ): "cases comparison memory_cases quadrature recordings retries seasonal_cases stata suite",
}
MOVED = {
    f"{old}.{name}": [f"{new}.{name}"]
    for (old, new), names in _RELOCATED.items()
    for name in names.split()
}
MOVED |= {
    "analysis.analysed": ["analysis.study"],
    "benchmark.first_fit": ["benchmark.waits"],
    "citations": ["models.results.citations"],
    "forecasting.rivals": ["forecasting.baselines"],
    "models.density_dynamics": ["models.dynamics.density"],
    "models.deviances": ["models.profiles.deviances"],
    "models.diagnostics": ["models.dynamics.diagnostics", "models.results.conclusion"],
    "models.dynamics": ["models.dynamics.base"],
    "models.farima_dynamics": ["models.dynamics.farima"],
    "models.fit": ["models.results.fitted_series"],
    "models.forecast": ["models.results.predictor"],
    "models.frequency": ["models.estimators.whittle"],
    "models.likelihood": ["models.estimators.likelihood", "models.estimators.maximum_likelihood"],
    "models.linear_dynamics": ["models.dynamics.linear"],
    "models.mean": ["models.profiles.mean", "models.profiles.averaging"],
    "models.misleading": ["models.profiles.wald_check"],
    "models.parameters": ["models.results.results"],
    "models.profiles": ["models.profiles.parameter", "models.profiles.shared"],
    "models.regime_dynamics": ["models.dynamics.regime"],
    "models.results.estimates": ["models.results.results"],
    "models.results.inference": ["models.results.results"],
    "models.results.order_choice": ["models.results.sets"],
    "models.results.residuals": ["models.results.results"],
    "models.seasonal_dynamics": ["models.dynamics.seasonal"],
    "models.summary": ["models.results.summary", "models.dynamics.equation"],
    "models.swept_likelihood": ["models.estimators.levinson"],
    "numerics.compact": ["numerics.jit.pipeline"],
    "numerics.differences": ["numerics.exact.central_differences"],
    "numerics.exact": ["numerics.exact.filtering"],
    "numerics.head": ["numerics.exact.first_values"],
    "numerics.jit": ["numerics.jit.decorators"],
    "numerics.jit.waiting": ["numerics.waiting"],
    "numerics.lanes": ["numerics.jit.lanes", "numerics.jit.pointers"],
    "numerics.toeplitz": ["numerics.exact.levinson"],
    "r.validation": ["r.validation.verdicts", "r.validation.results"],
    "replication.intervals": ["replication.small_samples.intervals"],
    "replication.r_chapter": ["replication.validation.tables"],
    "reporting.figures": ["plots.figures"],
    "reporting.fit_plots": ["plots.fits"],
    "reporting.plan": ["analysis.plan", "analysis.pretests"],
    "reporting.study": ["analysis.study", "analysis.robustness"],
}


def _member(module: str, name: str) -> Any:
    """A module below ``module``, which an earlier release imported unasked, or an attribute that has moved."""
    path = Path(__file__).parent.joinpath(*module.split(".")[1:], name)
    own = f"{module}.{name}"
    is_module = path.with_suffix(".py").is_file() or (path / "__init__.py").is_file()
    if not name.startswith("_") and (is_module or own.removeprefix("weakrepro.") in MOVED):
        return importlib.import_module(own)
    for home in MOVED.get(module.removeprefix("weakrepro."), []):
        if name in (members := vars(importlib.import_module(f"weakrepro.{home}"))):
            return members[name]
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


class _OldPaths(Loader):
    """A finder and loader, which Python asks last: after it has found no file for a module."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, module = name.partition(".")
        is_moved = package == "weakrepro" and module in MOVED
        return ModuleSpec(name, self) if is_moved else None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = old_attributes(module.__name__)


def old_attributes(package: str) -> Callable[[str], Any]:
    """The ``__getattr__`` of a package that was a module in an earlier release, or that offered more modules."""
    return partial(_member, package)


def serve_old_paths() -> None:
    """Let each old path be imported."""
    sys.meta_path.append(_OldPaths())

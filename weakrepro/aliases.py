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

MOVED = {
    "data.cells": ["data.parsing.cells"],
    "data.dates": ["data.parsing.dates"],
    "data.encodings": ["data.parsing.encodings"],
    "data.limits": ["data.parsing.limits"],
    "data.numbers": ["data.parsing.numbers"],
    "data.rfiles": ["data.parsing.rfiles"],
    "data.text": ["data.parsing.text"],
    "data.workbooks": ["data.parsing.workbooks"],
    "forecasting.rivals": ["forecasting.baselines"],
    "models.adaptive": ["models.results.adaptive"],
    "models.calendar": ["models.sample.calendar"],
    "models.conclusion": ["models.results.conclusion"],
    "models.covariates": ["models.sample.covariates"],
    "models.density_dynamics": ["models.dynamics.density"],
    "models.deviances": ["models.profiles.deviances"],
    "models.diagnostics": ["models.dynamics.diagnostics", "models.results.conclusion"],
    "models.dynamics": ["models.dynamics.base"],
    "models.encoding": ["models.results.encoding"],
    "models.estimate": ["models.estimators.estimate"],
    "models.exact_search": ["models.estimators.exact_search"],
    "models.export": ["models.results.export"],
    "models.farima_dynamics": ["models.dynamics.farima"],
    "models.fit": ["models.results.fitted_series"],
    "models.forecast": ["models.results.predictor"],
    "models.frequency": ["models.estimators.whittle"],
    "models.implied": ["models.results.implied"],
    "models.lagrange": ["models.estimators.lagrange"],
    "models.layout": ["models.dynamics.layout"],
    "models.least_squares": ["models.estimators.least_squares"],
    "models.levels": ["models.sample.levels"],
    "models.likelihood": ["models.estimators.likelihood", "models.estimators.maximum_likelihood"],
    "models.linear_dynamics": ["models.dynamics.linear"],
    "models.mean": ["models.profiles.mean", "models.profiles.averaging"],
    "models.misleading": ["models.profiles.wald_check"],
    "models.parameters": ["models.results.inference"],
    "models.profiles": ["models.profiles.parameter", "models.profiles.shared"],
    "models.regime_dynamics": ["models.dynamics.regime"],
    "models.regression": ["models.estimators.regression"],
    "models.results": ["models.results.results"],
    "models.sample": ["models.sample.sample"],
    "models.saving": ["models.results.saving"],
    "models.scores": ["models.estimators.scores"],
    "models.search": ["models.dynamics.search"],
    "models.seasonal_contrast": ["models.dynamics.seasonal_contrast"],
    "models.seasonal_dynamics": ["models.dynamics.seasonal"],
    "models.specification": ["models.results.specification"],
    "models.summary": ["models.results.summary", "models.dynamics.equation"],
    "models.swept_likelihood": ["models.estimators.levinson"],
    "numerics.compact": ["numerics.jit.pipeline"],
    "numerics.differences": ["numerics.exact.central_differences"],
    "numerics.exact": ["numerics.exact.filtering"],
    "numerics.fractional_noise": ["numerics.exact.fractional_noise"],
    "numerics.head": ["numerics.exact.first_values"],
    "numerics.innovations": ["numerics.exact.innovations"],
    "numerics.jit": ["numerics.jit.decorators"],
    "numerics.lanes": ["numerics.jit.lanes", "numerics.jit.pointers"],
    "numerics.newton": ["numerics.optimiser.newton"],
    "numerics.quadratic": ["numerics.optimiser.quadratic"],
    "numerics.simd": ["numerics.jit.simd"],
    "numerics.space": ["numerics.optimiser.space"],
    "numerics.starts": ["numerics.optimiser.starts"],
    "numerics.toeplitz": ["numerics.exact.levinson"],
    "numerics.waiting": ["numerics.jit.waiting"],
    "reporting.plan": ["analysis.plan", "analysis.pretests"],
    "reporting.study": ["analysis.study", "analysis.analysed", "analysis.robustness"],
}


def _member(module: str, name: str) -> Any:
    """An attribute that ``module`` had in an earlier release."""
    if f"{module}.{name}" in MOVED:
        return importlib.import_module(f"weakrepro.{module}.{name}")
    # Python asks for a submodule as an attribute before it imports that submodule.
    is_submodule = Path(__file__).parent.joinpath(*module.split("."), f"{name}.py").is_file()
    for home in [] if is_submodule else MOVED.get(module, []):
        if name in (members := vars(importlib.import_module(f"weakrepro.{home}"))):
            return members[name]
    raise AttributeError(f"module 'weakrepro.{module}' has no attribute {name!r}")


class _OldPaths(Loader):
    """A finder and loader, which Python asks last: after it has found no file for a module."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, module = name.partition(".")
        is_moved = package == "weakrepro" and module in MOVED
        return ModuleSpec(name, self) if is_moved else None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = old_attributes(module.__name__)


def old_attributes(package: str) -> Callable[[str], Any]:
    """The ``__getattr__`` of a package that was a module in an earlier release, or that has lost a module."""
    return partial(_member, package.removeprefix("weakrepro."))


def serve_old_paths() -> None:
    """Let each old path be imported."""
    sys.meta_path.append(_OldPaths())

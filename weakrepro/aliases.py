"""The module paths of earlier releases. Each still imports, and finds its names in their new homes."""

import importlib
import sys
from functools import partial
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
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
    for home in MOVED.get(module, []):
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
        vars(module)["__getattr__"] = partial(_member, module.__name__.removeprefix("weakrepro."))


def install() -> None:
    """Serve the old paths. A module that became a package, or lost a module, gets its old attributes too."""
    finder = _OldPaths()
    sys.meta_path.append(finder)
    for name in {*MOVED, *(old.rpartition(".")[0] for old in MOVED)}:
        if (package := sys.modules.get(f"weakrepro.{name}")) is not None:
            finder.exec_module(package)

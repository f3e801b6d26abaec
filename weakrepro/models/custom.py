"""The classes from which a model of your own is built. docs/architecture.md has an example."""

from weakrepro.models.base import Model
from weakrepro.models.dynamics.base import (
    Dynamics,
    HasForecasts,
    HasInformation,
    HasRecursion,
    HasSpectrum,
    Periodogram,
)
from weakrepro.models.dynamics.layout import Block, Layout
from weakrepro.numerics.css import Derivatives
from weakrepro.numerics.whittle import Contrast

__all__ = [
    "Block",
    "Contrast",
    "Derivatives",
    "Dynamics",
    "HasForecasts",
    "HasInformation",
    "HasRecursion",
    "HasSpectrum",
    "Layout",
    "Model",
    "Periodogram",
]

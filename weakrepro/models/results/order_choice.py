"""What a fit remembers of having been chosen, so that its confidence sets can allow for the choice."""

from collections.abc import Callable
from typing import NamedTuple

from weakrepro.models.dynamics.base import Dynamics
from weakrepro.models.estimators.estimate import Estimate


class Alternative(NamedTuple):
    """The fit of one order. Its confidence set, at ``alpha_factor`` times the α asked for, joins a union."""

    dynamics: Dynamics
    estimate: Estimate
    alpha_factor: float


class OrderChoice(NamedTuple):
    """The criterion that chose the order, and the fits behind the union, which are made when first needed."""

    criterion: str
    alternatives: Callable[[], list[Alternative]]

"""The one place where R's signs, means and constants become ours."""

import numpy as np

from weakrepro.checks import Array
from weakrepro.r.session import Output

# The sign of the MA coefficients in θ(L) = 1 ± Σ maⱼLʲ. Ours is +1.
MA_SIGN = {"stats": 1, "fracdiff": -1}


def parameters(package: str, output: Output) -> Array:
    """Our θ = (ar, ma, d) from a package's estimates."""
    return np.concatenate([output["ar"], MA_SIGN[package] * output["ma"], output.get("d", [])])


def standardised(y: Array) -> Array:
    """What R is given: fracdiff and weakARMA depend on the level and the units of the data."""
    return (y - y.mean()) / y.std()

"""Telling a sample that cannot be fitted from a mistake in the code."""

import dis
import traceback
from pathlib import Path

import numpy as np

from weakrepro.exceptions import WeakReproError
from weakrepro.paths import PACKAGE


def is_a_bug(error: Exception) -> bool:
    """Whether a caught ValueError is an accident, such as arrays of different shapes.

    It is none if the package refused, if a matrix was singular, or if the user's own function
    raised it on purpose to reject a sample.
    """
    if not isinstance(error, ValueError) or isinstance(
        error, WeakReproError | np.linalg.LinAlgError
    ):
        return False
    _, *frames = (frame for frame, _ in traceback.walk_tb(error.__traceback__))
    if not frames or any(
        Path(frame.f_code.co_filename).is_relative_to(PACKAGE) for frame in frames
    ):
        return True
    last = error.__traceback__
    assert last is not None
    while last.tb_next is not None:
        last = last.tb_next
    return dis.opname[last.tb_frame.f_code.co_code[last.tb_lasti]] != "RAISE_VARARGS"

"""Filters, objectives and the optimiser. Arrays in and out; all compiled code lives here."""

import numpy as np

from weakrepro.aliases import old_attributes

# glibc returns a freed array to the system, and faults its pages in again on the next use, until it
# has seen a larger block freed. This block is never touched. It halves the time of a mid-sized fit.
np.empty(31 << 17)

__getattr__ = old_attributes(__name__)

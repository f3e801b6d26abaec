"""Users' files, transforms of prices, and the index data sets."""

from weakrepro.aliases import old_attributes
from weakrepro.data.indices import INDICES, Prices, load_index
from weakrepro.data.reading import read_series
from weakrepro.data.sources import fetch
from weakrepro.data.transforms import transform

__all__ = ["INDICES", "Prices", "fetch", "load_index", "read_series", "transform"]

__getattr__ = old_attributes(__name__)

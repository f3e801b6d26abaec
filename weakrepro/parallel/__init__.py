"""Many fits or replications, on local processes or a Dask cluster, with a cache of results."""

from weakrepro.aliases import old_attributes

__getattr__ = old_attributes(__name__)

"""Many fits or replications, on local processes or a Dask cluster, with a cache of results."""

"""The data of a model: the series, its dates, its gaps, its regressors and its regimes."""

"""The exact Gaussian likelihood, by two algorithms: an ARMA filter, and Levinson's recursion."""

"""The bridge to R, and comparisons with its packages. Only ``session`` imports rpy2."""

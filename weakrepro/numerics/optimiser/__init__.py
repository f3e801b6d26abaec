"""A damped Newton method, the parameter space that it searches, and its starting points."""

"""The models, their estimators, and the one Results class."""

"""Judging forecasts out of sample."""

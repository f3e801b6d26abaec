"""The equations of each model, which turn a series into residuals. They hold no data."""

"""What a fit gives the user: inference, forecasts, summaries and files."""

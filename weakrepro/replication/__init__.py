"""The Monte Carlo runner, claims and verdicts, and one study for each paper."""

"""Functions from a sample, dynamics and a restriction to an estimate. They give no warnings."""

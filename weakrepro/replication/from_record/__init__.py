"""What the pages take from the recorded run: full-size results for a quick run, and the joint tests' calibration."""

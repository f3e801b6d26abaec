"""Confidence sets from the profile likelihood, for fits that are made already."""

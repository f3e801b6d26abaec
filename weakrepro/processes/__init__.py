"""Noises and the processes that they drive."""

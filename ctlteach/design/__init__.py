"""Tuning rules and synthesis procedures."""

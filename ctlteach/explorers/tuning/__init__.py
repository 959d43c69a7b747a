"""Explorers for tuning and compensating a loop, and for the limits on doing so."""

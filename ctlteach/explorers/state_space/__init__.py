"""Explorers for state feedback, estimators and tracking."""

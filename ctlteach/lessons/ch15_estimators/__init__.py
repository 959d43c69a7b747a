"""15. Estimators."""

"""6. Sensitivity and system type."""

"""16. Tracking and dead time."""

"""Case study: an engine's fuel-air ratio."""

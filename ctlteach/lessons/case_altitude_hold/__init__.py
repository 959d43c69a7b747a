"""Case study: altitude hold for the Boeing 747."""

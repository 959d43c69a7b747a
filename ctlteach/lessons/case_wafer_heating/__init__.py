"""Case study: heating a wafer."""

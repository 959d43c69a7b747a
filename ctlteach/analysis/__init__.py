"""Models in, numbers out."""

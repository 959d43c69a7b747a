"""18. Saturation and limit cycles."""

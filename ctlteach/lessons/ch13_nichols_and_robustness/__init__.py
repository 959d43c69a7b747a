"""13. The Nichols chart and robustness."""

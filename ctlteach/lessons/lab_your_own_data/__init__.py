"""Lab: your own data."""

"""10. Bode plots."""

"""14. State feedback."""

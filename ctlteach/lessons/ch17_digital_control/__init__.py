"""17. Digital control."""

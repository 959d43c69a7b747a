"""2. Dynamic models."""

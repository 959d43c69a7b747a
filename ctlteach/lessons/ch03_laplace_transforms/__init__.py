"""3. Laplace transforms."""

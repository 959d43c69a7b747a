"""11. The Nyquist criterion and stability margins."""

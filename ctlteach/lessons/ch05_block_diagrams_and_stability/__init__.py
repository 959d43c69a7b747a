"""5. Block diagrams and stability."""

"""The `ctlteach` command."""

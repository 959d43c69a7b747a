"""Controls wired to panels: the engine, and one file for each explorer."""

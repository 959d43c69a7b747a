"""The hand methods, step by step, for any system."""

"""1. Why feedback?."""

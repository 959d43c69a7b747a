"""Explorers for the opening lessons: feedback, models and transforms."""

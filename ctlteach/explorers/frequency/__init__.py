"""Explorers for the lessons on frequency response."""

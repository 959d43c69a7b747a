"""Explorers for the case studies."""

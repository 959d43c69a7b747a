"""Explorers for poles and zeros, block diagrams, stability, sensitivity and system type."""

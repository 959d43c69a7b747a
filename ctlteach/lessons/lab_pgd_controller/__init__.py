"""Lab: the phase-gain-damping controller."""

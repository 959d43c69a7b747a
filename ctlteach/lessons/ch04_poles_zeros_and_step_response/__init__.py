"""4. Poles, zeros and the step response."""

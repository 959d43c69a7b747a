"""Lab: a levitator on the Nichols chart."""

"""The explorers of the labs."""

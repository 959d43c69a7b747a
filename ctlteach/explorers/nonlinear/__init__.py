"""The explorers of the lessons on nonlinear systems."""

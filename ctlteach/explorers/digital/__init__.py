"""The explorers of the lesson on digital control."""

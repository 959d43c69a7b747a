"""What several units of the course use, and the toolkit does not."""

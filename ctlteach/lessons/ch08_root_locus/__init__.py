"""8. The root locus."""

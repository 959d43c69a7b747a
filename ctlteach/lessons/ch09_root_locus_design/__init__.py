"""9. Design on the root locus."""

"""Case study: pointing a flexible satellite."""

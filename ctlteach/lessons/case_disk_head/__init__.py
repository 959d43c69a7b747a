"""Case study: a disk drive's head."""

"""Case study: a yaw damper for the Boeing 747."""

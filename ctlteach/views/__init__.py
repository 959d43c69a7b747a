"""Numbers to pictures: panels, the Scene that they produce, and its two painters."""

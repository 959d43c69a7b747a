"""Systems: reading them, checking them, dead time, controller forms and the course's plants."""

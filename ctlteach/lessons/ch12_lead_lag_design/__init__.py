"""12. Lead, lag and PID design on the Bode plot."""

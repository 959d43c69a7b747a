"""Lab: a PID controller by way of LQR."""

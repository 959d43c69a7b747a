"""7. PID control and Ziegler-Nichols tuning."""

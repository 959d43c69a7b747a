"""19. The phase plane and Lyapunov's methods."""

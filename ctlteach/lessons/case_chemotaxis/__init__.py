"""Case study: how a bacterium finds food."""

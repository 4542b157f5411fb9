"""Cities, their places and their members."""

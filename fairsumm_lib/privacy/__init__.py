"""What could give a writer away, and results without it."""

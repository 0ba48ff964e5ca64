"""Stage 4: fine clusters for diversity, and broad themes for readers."""

"""A language model writes the codebook, and codes every answer by it."""

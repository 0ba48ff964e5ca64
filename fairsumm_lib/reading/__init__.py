"""Users' files, in whatever form they come, as batches of clean records."""

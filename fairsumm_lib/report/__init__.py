"""Stage 7: the summary as files that people read."""

"""Stage 1: read and tokenise each file, keep the wanted rows and find duplicates."""

"""Stage 2: the group of every post, given, inferred or noised."""

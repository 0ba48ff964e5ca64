"""Vectors, word counts and k-means: the arithmetic that stages and methods share."""

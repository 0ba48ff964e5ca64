"""Stage 3: terms and unit vectors X, the factor of the similarity matrix S = X Xᵀ."""

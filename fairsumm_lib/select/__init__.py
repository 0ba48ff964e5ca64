"""Stage 5: quotas, the fairness constraint and the optimizers that fill a summary."""

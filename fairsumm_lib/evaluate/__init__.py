"""Stage 6: fairness verdicts, ROUGE and the measures that need no references."""

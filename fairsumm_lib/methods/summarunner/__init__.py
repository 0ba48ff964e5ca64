"""SummaRuNNer (Nallapati et al. 2017); needs the `neural` extra."""

"""The files in which an analyst keeps their own judgement: codebooks and checks."""

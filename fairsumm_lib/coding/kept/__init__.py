"""The coder that is kept from run to run: its file, when it refits, and what is new to it."""

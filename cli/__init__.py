"""The `fairsumm` command: verbs, options and terminal output."""

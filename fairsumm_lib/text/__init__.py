"""Words of a post: normalising, splitting, languages, stop words and stems."""

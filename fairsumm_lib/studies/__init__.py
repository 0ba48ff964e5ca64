"""Questions that take many summaries, or someone else's: compare, noise, reproduce, audit."""

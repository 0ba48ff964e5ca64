"""One named, cached Prefect task for each stage, and what a run does around its stages."""

"""One named, cached Prefect task for each stage."""

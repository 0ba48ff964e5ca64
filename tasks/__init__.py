"""One cached Prefect task for each stage."""

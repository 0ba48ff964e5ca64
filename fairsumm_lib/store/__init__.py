"""The folder of Parquet artifacts, cached stages and kept runs."""

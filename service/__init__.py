"""What keeps running: the Prefect server, the scheduled jobs and the pages of reports."""

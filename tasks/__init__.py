"""One named, cached Prefect task for each stage, and what a run does around its stages."""

# `fairsumm serve` puts its process id here, so that its runs do not outlive it.
SERVE_PID = "FAIRSUMM_SERVE_PID"

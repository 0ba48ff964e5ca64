"""The wording that the flows, their messages and the history share with the report."""

from fairsumm_lib.report.findings import sections
from fairsumm_lib.report.method import accounting
from fairsumm_lib.report.terms import (
    byline,
    group_label,
    harmless,
    has_groups,
    headline,
    shown_text,
)
from fairsumm_lib.report.verdict import fairness_rows, verdict

__all__ = [
    "accounting",
    "byline",
    "fairness_rows",
    "group_label",
    "harmless",
    "has_groups",
    "headline",
    "sections",
    "shown_text",
    "verdict",
]

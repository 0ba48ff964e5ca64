"""`themes.csv`: a result's themes, for an analyst to edit and give back to `--themes`."""

from typing import Any

from fairsumm_lib.outputs.themes import NO_THEME
from fairsumm_lib.report.summary import Summary
from fairsumm_lib.tables.stored import FORMAT_VERSION


def theme_rows(summary: Summary) -> list[dict[str, Any]]:
    """Each example is a line of its cell, and so is each name by which checks may know a theme."""
    result, rows = summary.document(), []
    # An earlier name may be what `--redact` hides.
    aliases = {} if result["settings"]["redact"] else summary.inputs.codebook.aliases
    for theme in sorted(result["themes"], key=lambda theme: theme["number"] == NO_THEME):
        quote = theme.get("quote")
        examples = [quote, *theme.get("examples", [])] if quote else []
        earlier = [name for name, numbers in aliases.items() if theme["number"] in numbers]
        rows.append(
            {
                "name": theme["label"],
                "description": theme.get("description") or "",
                "examples": "\n".join(" ".join(text.split()) for text in examples),
                "posts": theme["rows"],
                "part": result["part"] or "",
                "also_called": "\n".join(dict.fromkeys([theme["label"], *earlier])),
                "format_version": FORMAT_VERSION,
            }
        )
    return rows

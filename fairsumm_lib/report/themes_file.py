"""`themes.csv`: a result's themes, for an analyst to edit and give back to `--themes`."""

from typing import Any

from fairsumm_lib.outputs.document import Document
from fairsumm_lib.outputs.themes import NO_THEME


def theme_rows(result: Document) -> list[dict[str, Any]]:
    """Each example is a line of its cell. "Other" has a row too, so that the posts add up."""
    themes = sorted(result["themes"], key=lambda theme: theme["number"] == NO_THEME)
    rows = []
    for theme in themes:
        quote = theme.get("quote")
        examples = [quote, *theme.get("examples", [])] if quote else []
        rows.append(
            {
                "name": theme["label"],
                "description": theme.get("description") or "",
                "examples": "\n".join(" ".join(text.split()) for text in examples),
                "posts": theme["rows"],
            }
        )
    return rows

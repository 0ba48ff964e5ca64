"""`themes.csv`: a result's themes, for an analyst to edit."""

from typing import Any

from fairsumm_lib.outputs.clusters import NO_THEME
from fairsumm_lib.outputs.document import Document


def theme_rows(result: Document) -> list[dict[str, Any]]:
    themes = (theme for theme in result["themes"] if theme["number"] != NO_THEME)
    return [{"name": theme["label"], "posts": theme["rows"]} for theme in themes]

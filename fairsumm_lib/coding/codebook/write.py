"""`themes.csv`: a result's themes, for an analyst to edit and give back to `--themes`."""

from dataclasses import replace

from fairsumm_lib.coding.codebook.code import Code
from fairsumm_lib.coding.codebook.codebook import Codebook
from fairsumm_lib.document import NO_THEME, Document


def theme_rows(result: Document, codebook: Codebook) -> list[dict[str, object]]:
    codes = theme_codes(result, codebook)
    return [replace(code, rest={"posts": str(n)}).row() for code, n in codes]


def theme_codes(result: Document, codebook: Codebook) -> list[tuple[Code, int]]:
    """Each theme as a row of a codebook, with its number of posts. "Other" comes last."""
    codes, is_redacted = [], result["settings"]["redact"]
    # An earlier name may be what `--redact` hides.
    aliases = {} if is_redacted else codebook.aliases
    for theme in sorted(result["themes"], key=lambda theme: theme["number"] == NO_THEME):
        quote = theme.get("quote")
        earlier = [name for name, numbers in aliases.items() if theme["number"] in numbers]
        code = Code(
            name=theme["label"],
            description=theme.get("description") or "",
            examples=[quote, *theme.get("examples", [])] if quote else [],
            aliases=[theme["label"], *earlier],
            part=result["part"] or "",
        )
        if theme.get("model_written"):
            code = code.as_models("" if is_redacted else codebook.found_as[theme["number"] - 1])
        codes.append((code, theme["rows"]))
    return codes

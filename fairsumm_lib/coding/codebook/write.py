"""`themes.csv`: a result's themes, for an analyst to edit and give back to `--themes`."""

from dataclasses import replace

from fairsumm_lib.coding.codebook.code import Code
from fairsumm_lib.coding.codebook.codebook import Codebook, definition
from fairsumm_lib.document import NO_THEME, OTHER, Document, labels_of, themes_and_parents


def theme_rows(result: Document, codebook: Codebook) -> list[dict[str, object]]:
    codes = theme_codes(result, codebook)
    return [replace(code, rest={"posts": str(n)}).row() for code, n in codes]


def _needs_examples(codebook: Codebook, number: int) -> bool:
    """They would change a theme that was given by its name and description alone."""
    if not (number and codebook.definitions):
        return True
    said = list(filter(None, [codebook.descriptions[number - 1]]))
    return codebook.definitions[number - 1] != definition(said)


def theme_codes(result: Document, codebook: Codebook) -> list[tuple[Code, int]]:
    """Each theme and parent as a row of a codebook, with its number of posts; "other" last."""
    codes, is_redacted = [], result["settings"]["redact"]
    # An earlier name may be what `--redact` hides, and its id would confirm a guess at it.
    aliases = {} if is_redacted else codebook.aliases
    wholes = dict.fromkeys(codebook.ids[codebook.counted - 1 :], NO_THEME)
    merged = {} if is_redacted else codebook.merged_ids | wholes
    other, *rest = themes_and_parents(result)
    for each, label in zip([*rest, other], [*labels_of(result)[1:], OTHER], strict=True):
        number = each["number"]
        earlier = [name for name, numbers in aliases.items() if number in numbers]
        code = Code(
            name=each["label"],
            description=each.get("description") or "",
            aliases=[label, *earlier],
            part=result["part"] or "",
            id=each["id"] if number else "",
            parent_id=each["parent_id"] or "",
            merged_ids=[id for id, own in merged.items() if own == number],
        )
        if number < len(result["themes"]):
            theme = result["themes"][number]
            if (quote := theme.get("quote")) and _needs_examples(codebook, number):
                code = replace(code, examples=[quote, *theme.get("examples", [])])
            if theme.get("model_written"):
                code = code.as_models()
        codes.append((code, each["rows"]))
    return codes

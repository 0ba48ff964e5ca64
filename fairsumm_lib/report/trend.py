"""This run beside the earlier ones of its job."""

from collections.abc import Sequence
from typing import Any

from fairsumm_lib.outputs.clusters import NO_THEME
from fairsumm_lib.report import wording
from fairsumm_lib.report.wording import Facts

_MOST_GROUPS = 8
_LABEL_WORDS = 3


def entry_of(result: Facts) -> dict[str, Any]:
    """What the history keeps of a result."""
    shares = ("rows", "selected", "input_share", "summary_share")
    return {
        "part": result["part"],
        "input_digest": result["input"]["digest"],
        "rows": sum(theme["rows"] for theme in result["themes"]),
        "fair": result["fair"],
        "groups": [
            {
                "name": wording.group_label(group, result),
                **{key: group[key] for key in (*shares, *wording.TESTS)},
            }
            for group in result["groups"]
        ],
        "themes": [theme["words"] for theme in result["themes"] if theme["words"]],
    }


def trend_of(result: Facts, earlier: Sequence[Facts]) -> dict[str, Any] | None:
    """A theme is new if most words of its label were in no theme of the run before."""
    if not earlier:
        return None
    known = {word for words in earlier[-1]["themes"] for word in words}
    runs = [*earlier, {**entry_of(result), "as_of": None}]
    names = list(dict.fromkeys(g["name"] for run in runs[::-1] for g in run["groups"]))[
        :_MOST_GROUPS
    ]

    def shares(run: Facts) -> list[tuple[float, float] | None]:
        found = {g["name"]: (g["input_share"], g["summary_share"]) for g in run["groups"]}
        return [found.get(name) for name in names]

    def is_new(words: list[str]) -> bool:
        return (
            2 * len(set(words[:_LABEL_WORDS]) - known) > len(words[:_LABEL_WORDS])
            and words[0] not in known
        )

    return {
        "groups": names,
        "runs": [{**run, "shares": shares(run)} for run in runs],
        "new_themes": [
            t["number"] for t in result["themes"] if t["number"] != NO_THEME and is_new(t["words"])
        ],
    }

"""Takes out of a result what a few writers said as a group, and all that would give it away."""

from collections.abc import Collection, Iterator
from itertools import count
from typing import Any

from fairsumm_lib.document import NO_THEME, OTHER, Column, Document, themes_and_parents
from fairsumm_lib.read.groups.cells import UNLABELLED

_BY_GROUP = ("rows", "share", "low", "high", "similar")
_OF_WRITING = ("mean_words", "word_share", "coverage", "unconstrained_coverage")


def withhold(result: Document) -> None:
    """The groups' sizes and places stay, since the verdict on fairness rests on them."""
    numbers = count(1 + sum(group["name"].startswith("Hidden ") for group in result["groups"]))
    groups = [c for each in result["banners"] if each["kind"] == "group" for c in each["groups"]]
    for column, group in zip(groups, result["groups"], strict=False):
        column["name"] = group["name"]
    _without_groups(result, _withheld(groups))
    for banner in result["banners"]:
        columns = banner["groups"]
        if banner["kind"] == "breakdown":
            _without_differences(banner, _withheld(columns))
        for at in _withheld(columns):
            own = columns[at]
            if banner["kind"] == "period":
                for theme in result["periods"][at]["themes"]:
                    theme.update({"share": None, "share_low": None, "share_high": None})
            is_named = banner["kind"] == "breakdown" and own["name"] != UNLABELLED
            if own.pop("withheld") == "small" and is_named:
                own["name"] = f"Hidden group {next(numbers)}"
            # A few writers' weights may tell their age or region.
            own["weight"] = None
            _empty(own)


def withhold_themes(result: Any) -> None:
    """Leaves the summary as if it had no themes or sides."""
    rows, other = result["banners"][0]["groups"][0]["rows"], result["themes"][NO_THEME]
    other |= {"rows": rows, "share": 1.0, "share_low": None, "share_high": None, "words": []}
    other |= {"selected": len(result["selected"]), "mentions": 0}
    other |= {key: [None] * len(other[key]) for key in other if key.endswith("_by_group")}
    result |= {"themes": [other], "parent_themes": [], "suggested_themes": []}
    result["banners"] = result["banners"][:1]
    _empty(result["banners"][0]["groups"][0])
    for key in ("proposal", "periods", "coder_agreement"):
        result.pop(key, None)
    for pick in result["selected"]:
        pick |= {"theme": OTHER, "theme_number": NO_THEME}
        pick.pop("side", None)


def _empty(column: Column) -> None:
    column["themes"] = []
    column.pop("sides", None)


def _withheld(columns: list[Column]) -> list[int]:
    return [at for at, each in enumerate(columns) if "withheld" in each]


def _without_groups(result: Any, places: Collection[int]) -> None:
    for at in places:
        result["groups"][at] |= dict.fromkeys([*_OF_WRITING, "share_without_campaigns"])
        for figures in _lists_by_group(result):
            figures[at] = None
        for measure in result.get("comparability", {}).get("measures", {}).values():
            measure["means"][at], measure["shares"][at] = None, [0.0] * len(measure["shares"][at])
    _without_differences(result, places)
    _without_differences(result.get("proposal", {}), places)


def _lists_by_group(result: Any) -> Iterator[list[Any]]:
    sides = result.get("proposal", {}).get("sides", [])
    each: Any
    for each in (*themes_and_parents(result), *sides, *result["campaigns"], *result["selected"]):
        yield from (each[key] for name in _BY_GROUP if (key := f"{name}_by_group") in each)


def _without_differences(found: Any, places: Collection[int]) -> None:
    for key in found.keys() & {
        "differences",
        "set_aside",
        "parent_differences",
        "parent_set_aside",
    }:
        found[key] = [each for each in found[key] if each["group"] not in places]

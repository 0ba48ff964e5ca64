"""A result in words: differences between groups, tone, and what could mislead."""

import re
from typing import NamedTuple

from fairsumm_lib.coding.counts.differences import FEWEST_COMPARED
from fairsumm_lib.document import (
    CHANGES,
    NO_THEME,
    Difference,
    Document,
    Headed,
    Theme,
    notices_of,
    themes_and_parents,
)
from fairsumm_lib.read.groups.cells import UNLABELLED
from fairsumm_lib.report.cross import Division, Writers, divisions
from fairsumm_lib.report.outline import Outline
from fairsumm_lib.report.terms import (
    group_names,
    has_groups,
    joined,
    others_of,
    percent,
    title,
    total_posts,
)
from fairsumm_lib.text.stop_words import VAGUE

_SUBJECTS = "This compares what people write about, not whether they are for or against it."
_BESIDE_SIDES = "This compares subjects; the sides are compared above."
# What a first screen has room for.
_MAIN_DIFFERENCES = 4
# The shares of more groups than this, under every theme, would bury the quotes.
FEW_GROUPS = 6
# A smaller change of a group's share is at most one place in fifty.
_NOTABLE_SHIFT = 0.02
# So many words are named for being in this share of the posts.
_MAIN_WORDS = 3
_WIDESPREAD = 0.25


class Contrast(NamedTuple):
    """A difference in words."""

    number: int
    theme: str
    group: str
    share: float
    others: str
    others_share: float
    # The same two, for a sentence that must stand alone.
    who: str
    whom: str
    attribute: str
    is_of_breakdown: bool

    def __str__(self) -> str:
        who, whom = (self.who, self.whom) if self.is_of_breakdown else (self.group, self.others)
        return (
            f"“{self.theme}” is raised {'more' if self.share > self.others_share else 'less'} by "
            f"{who} ({percent(self.share)}) than by {whom} "
            f"({percent(self.others_share)})."
        )


def news_of(theme: Headed, result: Document) -> str:
    """One of the `CHANGES`, or else empty."""
    trend = result.get("trend") or {}
    kinds = (k for k in CHANGES if theme["number"] in trend.get(f"{k}_themes", []))
    return next(kinds, "")


def about_tone(theme: Theme) -> str:
    if not (tone := theme.get("tone")):
        return ""
    verdict = "Divided" if tone["verdict"] == "divided" else f"Mostly {tone['verdict']}"
    whose = f"{tone['read']:,} sampled" if tone["read"] < theme["rows"] else f"its {tone['read']:,}"
    return (
        f"{verdict}: of {whose} posts, a model reads {tone['praise']:,} as praise and "
        f"{tone['complaint']:,} as complaint."
    )


def about_headings(result: Document) -> str:
    """Empty unless a language model wrote some."""
    named, name = result["themes"][NO_THEME + 1 :], Outline(result).name
    ours = [f"“{name(theme['number'])}”" for theme in named if not theme.get("model_written")]
    if len(ours) == len(named):
        return ""
    return (
        "A language model wrote the headings and descriptions"
        f"{f', except for {joined(ours)}' if ours else ''}. "
        "Quotes are the writers' own words."
    )


def about_model(result: Document) -> str:
    """Empty unless a language model was asked to code."""
    if not (facts := result.get("model_coding")):
        return ""
    if not facts["coded"]:
        sides = " Do not rely on the sides." * ("proposal" in result)
        failed = f"A language model failed on every answer, so their words alone coded them.{sides}"
        return failed if facts["failed"] else ""
    texts, coded = facts["texts"], facts["coded"]
    name = result["settings"].get("llm")
    said = f"A language model{f' ({name})' if name else ''} read and coded"
    if coded == texts:
        return f"{said} every answer."
    said += f" {coded:,} of the {texts:,} different answers"
    if coded + facts["failed"] + facts["withheld"] == texts:
        return f"{said}. The rest were coded by their words."
    return (
        f"{said}, drawn at random. The others were coded by their words, as it taught. Unless "
        "checks correct them, shares are estimates from those that it read, in each group and "
        "period too, while counts of posts are of all."
    )


def across_themes(result: Document) -> str:
    """Answers often make several points, so what most of them say may head no theme."""
    common, asked = result["common_words"], (title(result) or "").casefold()
    whose = "writers" if result["settings"].get("author") else "posts"
    said: list[str] = []
    themes = themes_and_parents(result)
    for word, count in common["words"].items():
        if count < max(_WIDESPREAD * common["posts"], FEWEST_COMPARED) or len(said) == _MAIN_WORDS:
            break
        headed = sum(t["rows"] for t in themes if word[:5] in t["label"].casefold())
        if count >= 2 * headed and word[:5] not in asked and word not in VAGUE:
            said.append(f"“{word}” ({percent(count / common['posts'])} of {whose})")
    return f"Across themes: {', '.join(said)}." if said and len(result["themes"]) > 1 else ""


def contrasts(result: Document) -> list[Contrast]:
    """The clearest first."""
    outline = Outline(result)
    found = [(d, g, own) for own in divisions(result) for g in own.groups for d in g.differences]
    return [_contrast(*each, outline) for each in sorted(found, key=lambda each: each[0]["p"])]


def main_contrasts(result: Document) -> list[Contrast]:
    """One for each theme, since "more here" and "less there" are often the same finding.
    So are the gaps of a theme and its parent."""
    firsts: list[Contrast] = []
    path = Outline(result).path
    for each in sorted(contrasts(result), key=lambda each: each.share < each.others_share):
        if not any(f.number in path(each.number) or each.number in path(f.number) for f in firsts):
            firsts.append(each)
    return firsts[:_MAIN_DIFFERENCES]


def _contrast(gap: Difference, group: Writers, division: Division, outline: Outline) -> Contrast:
    rest, asked = division.rest(group), division.title
    if asked.endswith("?") or "? " in asked:
        who = f"those who answered “{group.name}” to “{asked}”"
        whom = rest and f"those who answered “{rest.name}”"
    else:
        who = f"the group “{group.name}”" + f" ({asked})" * (asked != "group")
        whom = rest and f"the group “{rest.name}”"
    return Contrast(
        gap["theme"],
        outline.name(gap["theme"]),
        group.full_name,
        gap["share"],
        rest.full_name if rest else "the rest",
        gap["others_share"],
        who,
        whom or "the rest",
        asked,
        division.is_breakdown,
    )


def side_contrasts(result: Document) -> list[str]:
    """Where a group takes a side more often; or, failing any such, less often."""
    sides = result["proposal"]["sides"]
    names, found = group_names(result), result["proposal"]["differences"]
    return [
        f"“{sides[each['theme']]['name'].capitalize()}” is "
        f"{'more' if each['share'] > each['others_share'] else 'less'} common in "
        f"{names[each['group']]} ({percent(each['share'])}) than in "
        f"{others_of(each['group'], result)} ({percent(each['others_share'])})."
        for each in [d for d in found if d["share"] > d["others_share"]] or found
    ]


def answers(result: Document) -> int:
    """The base of the shares."""
    first = result["groups"][0]
    own = (group["rows"] for group in result["groups"] if group["attribute"] == first["attribute"])
    return total_posts(result) if first["multi"] else sum(own)


def is_compared(result: Document) -> bool:
    """Whether any test could have found a difference."""
    tested = divisions(result)
    if has_groups_from_texts(result):
        tested = [each for each in tested if each.is_breakdown]
    sizes = ([g.rows for g in own.groups if g.name != UNLABELLED and g.figures] for own in tested)
    is_large = any(FEWEST_COMPARED <= n <= sum(own) - FEWEST_COMPARED for own in sizes for n in own)
    return is_large and len(result["themes"]) > 1


def about_differences(result: Document, has_main: bool = True) -> str:
    """What the differences mean, or why there are none. `has_main` says that those stand above."""
    said = []
    if has_groups_from_texts(result):
        said.append(
            "Not tested: groups were read off the posts themselves, so they are bound to differ."
        )
    subjects = _BESIDE_SIDES if "proposal" in result else _SUBJECTS
    subjects *= not ("model_coding" in result and result["model_coding"]["coded"])
    if not has_main:
        return " ".join([*said, subjects]).strip()
    if count := len(contrasts(result)):
        more = count - len(main_contrasts(result))
        rest = f" {more:,} more {'is' if more == 1 else 'are'} named below."
        said.append(
            f"Only gaps too large for chance are shown.{rest if more else ''} {subjects}".strip()
        )
    elif is_compared(result):
        said.append(f"No theme is clearly raised more by one group. {subjects}".strip())
    elif any(not group.figures for own in divisions(result) for group in own.groups):
        said.append("The groups' figures are withheld, to protect a few writers.")
    return " ".join(said) or "There are too few posts or themes to compare the groups."


def without_campaigns(result: Document) -> str:
    """How the groups' shares would differ if the texts that many sent were left out."""
    if not has_groups(result):
        return ""
    these = "this text" if len(result["campaigns"]) == 1 else "these texts"
    if result["shares"] == "texts":
        return "Each counts once in a group's share, however often it was sent."
    if any(group["share_without_campaigns"] is None for group in result["groups"]):
        return ""
    if not any(group["share_without_campaigns"] for group in result["groups"]):
        return f"Without {these}, no post would be left."
    shifts = [
        (abs(new - old), f"{name} {percent(new)} instead of {percent(old)}")
        for name, group in zip(group_names(result), result["groups"], strict=True)
        for old, new in [(group["input_share"], group["share_without_campaigns"])]
        if new is not None
    ]
    notable = [said for shift, said in sorted(shifts, reverse=True) if shift >= _NOTABLE_SHIFT]
    if not notable:
        return f"Without {these}, the groups' shares would hardly differ."
    return f"Without {these}, the groups' shares would be: {joined(notable, 6)}."


def cautions(result: Document) -> list[str]:
    """What could mislead a reader who stops after the first screen."""
    missing = (notice.text for notice in notices_of(result) if notice.is_for_readers)
    said = [re.split(r"(?<=\.) (?=[A-Z])", notice)[0] for notice in missing]
    for each in result.get("inference", []):
        if each["inferred"]:
            right = (
                f", rightly in {percent(each['accuracy'])} of trials" if "accuracy" in each else ""
            )
            said.append(f"Some writers' groups were guessed from their posts{right}.")
    if noise := result["settings"].get("noise"):
        said.append(f"{percent(noise)} of the writers were put in a wrong group on purpose.")
    return list(filter(None, [*said, about_headings(result), about_model(result)]))


def has_groups_from_texts(result: Document) -> bool:
    is_guessed = any(each["inferred"] for each in result.get("inference", []))
    return is_guessed or bool(result["settings"]["derive_groups"])

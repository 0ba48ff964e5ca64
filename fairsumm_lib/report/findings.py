"""What a result found, in words: differences between groups, tone, and what could mislead."""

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
    all_differences,
    notices_of,
    themes_and_parents,
)
from fairsumm_lib.phrases import counted
from fairsumm_lib.read.groups.cells import UNLABELLED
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

_SUBJECTS = "Only subjects were compared, not the sides that people take on them."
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

    def __str__(self) -> str:
        return (
            f"“{self.theme}” is raised {'more' if self.share > self.others_share else 'less'} by "
            f"{self.group} ({percent(self.share)}) than by {self.others} "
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
    model = result["settings"].get("llm")
    parents = "It wrote no heading over several themes. " * bool(result.get("parent_themes"))
    return (
        f"A language model{f' ({model})' if model else ''} wrote the headings and descriptions"
        f"{f', except for {joined(ours)}' if ours else ''}. {parents}"
        "Quotes are the writers' own words."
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
    return [_contrast(each, outline, result) for each in all_differences(result)]


def main_contrasts(result: Document) -> list[Contrast]:
    """One for each theme, since "more here" and "less there" are often the same finding.
    So are the gaps of a theme and its parent."""
    firsts: list[Contrast] = []
    path = Outline(result).path
    for each in sorted(contrasts(result), key=lambda each: each.share < each.others_share):
        if not any(f.number in path(each.number) or each.number in path(f.number) for f in firsts):
            firsts.append(each)
    return firsts[:_MAIN_DIFFERENCES]


def _contrast(difference: Difference, outline: Outline, result: Document) -> Contrast:
    own = difference["group"]
    return Contrast(
        difference["theme"],
        outline.name(difference["theme"]),
        group_names(result)[own],
        difference["share"],
        others_of(own, result),
        difference["others_share"],
    )


def about_differences(result: Document) -> str:
    """What the differences mean, or why there are none."""
    if result["settings"]["derive_groups"] or _has_guessed_groups(result):
        return "Not tested: groups were read off the posts themselves, so they are bound to differ."
    subjects = _BESIDE_SIDES if "proposal" in result else _SUBJECTS
    if count := len(all_differences(result)):
        more = count - len(main_contrasts(result))
        rest = f" {more:,} more {'is' if more == 1 else 'are'} named below."
        return f"Only gaps too large for chance are shown.{rest if more else ''} {subjects}"
    sizes = [group["rows"] for group in result["groups"] if group["name"] != UNLABELLED]
    if len(result["themes"]) == 1 or max(sizes, default=0) < FEWEST_COMPARED:
        return "There are too few posts or themes to compare the groups."
    return f"No theme is clearly raised more by one group. {subjects}"


def without_campaigns(result: Document) -> str:
    """How the groups' shares would differ if the texts that many sent were left out."""
    if not has_groups(result):
        return ""
    these = "this text" if len(result["campaigns"]) == 1 else "these texts"
    if result["shares"] == "texts":
        return "Each counts once in a group's share, however often it was sent."
    if not any(group["share_without_campaigns"] for group in result["groups"]):
        return f"Without {these}, no post would be left."
    shifts = [
        (abs(new - old), f"{name} {percent(new)} instead of {percent(old)}")
        for name, group in zip(group_names(result), result["groups"], strict=True)
        for old, new in [(group["input_share"], group["share_without_campaigns"])]
    ]
    notable = [said for shift, said in sorted(shifts, reverse=True) if shift >= _NOTABLE_SHIFT]
    if not notable:
        return f"Without {these}, the groups' shares would hardly differ."
    return f"Without {these}, the groups' shares would be: {joined(notable, 6)}."


def cautions(result: Document) -> list[str]:
    """What could mislead a reader who stops after the first screen."""
    missing = (notice.text for notice in notices_of(result) if notice.is_for_readers)
    said = [re.split(r"(?<=\.) (?=[A-Z])", notice)[0] for notice in missing]
    if campaigns := result["campaigns"]:
        rows, texts = sum(each["rows"] for each in campaigns), counted(len(campaigns), "text")
        said.append(
            f"{rows:,} of the {total_posts(result):,} posts are copies of "
            f"{'one text' if len(campaigns) == 1 else texts}. Each copy counts in the themes."
        )
    if _has_guessed_groups(result):
        said.append("Some writers' groups were guessed from their posts.")
    return list(filter(None, [*said, about_headings(result)]))


def _has_guessed_groups(result: Document) -> bool:
    return any(each["inferred"] for each in result.get("inference", []))

"""How far the counts can be trusted, and why a gap between groups is no finding."""

from fairsumm_lib.document import (
    NO_THEME,
    Counted,
    Document,
    PeriodShare,
    all_differences,
    themes_and_parents,
)
from fairsumm_lib.phrases import counted
from fairsumm_lib.report.outline import Outline
from fairsumm_lib.report.terms import group_names, joined, percent, total_posts

SEVERAL = "An answer can raise several themes, so shares may add up to more than 100%."
ROUGH = "Counts are rough: they are automatic, and can be wrong by ten points or more."
HOW_TO_CHECK = (
    "For corrected shares with intervals, check about 100 answers with `fairsumm review`; or in "
    "the file of --coded, and give it to --checked."
)
# A group whose answers are so many times as long as another's is said to write more.
_LONGER = 1.5
_FEWEST_WRITERS = 10
# Below this, agreement is no longer called substantial (Landis and Koch 1977).
_LOW_KAPPA = 0.6


def is_corrected(theme: Counted) -> bool:
    return theme.get("share_low") is not None


def any_corrected(result: Document) -> bool:
    return any(map(is_corrected, themes_and_parents(result)))


def span(low: float, high: float) -> str:
    return f"{100 * low:.0f}–{100 * high:.0f}"


def interval(theme: Counted | PeriodShare) -> str:
    """Empty unless checks corrected the share, and left any doubt."""
    low, high = theme.get("share_low"), theme.get("share_high")
    return "" if low is None or high is None or high - low < 1e-9 else span(low, high)


def figure(theme: Counted) -> str:
    """The share with any interval, which no line break parts."""
    return percent(theme["share"]) + (f"\u00a0({ends})" if (ends := interval(theme)) else "")


def group_interval(theme: Counted, group: int) -> str:
    """Without checks it would cover only chance, and pass for more."""
    ends = theme["low_by_group"][group] or 0, theme["high_by_group"][group] or 0
    return span(*ends) if is_corrected(theme) else ""


def trust(result: Document) -> str:
    checks = result.get("checks") or {"checked": 0, "random": 0, "agreement": None}
    if not any_corrected(result):
        few = f"The checks of {counted(checks['checked'], 'answer')} do not yet correct them."
        return " ".join([ROUGH, *[few] * bool(checks["checked"])])
    themes, name = themes_and_parents(result), Outline(result).name
    rough = [f"“{name(t['number'])}”" for t in themes[NO_THEME + 1 :] if not is_corrected(t)]
    if any(map(interval, themes)):
        chosen = checks["checked"] - checks["random"]
        said = (
            f"{counted(checks['random'], 'answer')} were checked at random"
            f"{f', and {chosen:,} more by choice' if chosen else ''}. Shares are corrected by the "
            "random checks. At 95% confidence, checking every answer would give a share within the "
            "brackets."
        )
    elif _unsettled(result):
        said = "Every answer was checked, but the shares may change as disagreements are settled."
    else:
        said = f"Every answer was checked, so {'some' if rough else 'the'} shares are exact."
    coder = "language model" if "model_coding" in result else "program, taught by the other checks,"
    agreement = percent(checks["agreement"] or 0)
    said += f" The {coder} gave the same themes as the checker to {agreement} of them."
    if rough:
        said += f" Still rough, for want of checks: {joined(rough)}."
    return said


def of_sides(result: Document) -> str:
    proposal, total = result["proposal"], total_posts(result)
    checks, sides = proposal["checks"], proposal["sides"]
    if not all(map(is_corrected, sides)):
        said = ["Sides are rough: they are a model's reading, and can be far out."]
        if proposal["read"] < total:
            said.append(f"Shares are estimates, from the {proposal['read']:,} posts that it read.")
        if checks["checked"]:
            said.append("Too few were checked at random to correct them.")
        return " ".join(said)
    agreed = f"The model had read {percent(checks['agreement'] or 0)} of them right."
    if not any(map(interval, sides)):
        return f"Every side was checked, so the shares are exact. {agreed}"
    return (
        f"{counted(checks['random'], 'side')} were checked at random, and correct the shares; the "
        f"true share lies within the brackets, at 95% confidence. {agreed}"
    )


def _unsettled(result: Document) -> int:
    return agreement["unsettled"] if (agreement := result.get("coder_agreement")) else 0


def about_coders(result: Document) -> str:
    """Empty unless several people checked."""
    if not (agreement := result.get("coder_agreement")):
        return ""
    said = f"{counted(agreement['answers'], 'answer')} had more than one person's check"
    left = ""
    if count := agreement["unsettled"]:
        left = (
            f" They disagree on {counted(count, 'answer')} that nobody has settled, where the "
            "later coder counts."
        )
    if agreement["kappa"] is None:
        return f"{said}, which does not show how far they agree.{left}"
    said += f". Their agreement is {agreement['kappa']:.2f} (Cohen's kappa: 1 is full, 0 is chance)"
    numbers = {each["id"]: each["number"] for each in themes_and_parents(result)}
    kappas = ((t["kappa"], numbers[t["id"]]) for t in agreement["themes"] if t["kappa"] is not None)
    name = Outline(result).name
    if low := [f"“{name(n)}” ({kappa:.2f})" for kappa, n in sorted(kappas) if kappa < _LOW_KAPPA]:
        said += f", and is low for {joined(low)}"
    return f"{said}.{left} The shares take one check of each answer to be right."


def about_gaps(result: Document) -> list[str]:
    """Who writes more, and the gaps that are not called differences."""
    said, name = _longer(result), Outline(result).name
    aside = [*result.get("parent_set_aside", []), *result.get("set_aside", [])]
    aside += (gap for each in result.get("breakdowns", []) for gap in each["set_aside"])
    for reason, why in {
        "campaign": "is gone without the texts that many sent, as in a campaign",
        "length": "is no more than longer answers explain",
        "own_name": "comes of a group's own name",
    }.items():
        own = [e for e in aside if e["reason"] == reason]
        shown = {each["theme"] for each in all_differences(result)}
        shown |= {d["theme"] for each in result.get("breakdowns", []) for d in each["differences"]}
        numbers = dict.fromkeys(each["theme"] for each in own if each["theme"] not in shown)
        if themes := [f"“{name(number)}”" for number in numbers]:
            said.append(f"The gap on {joined(themes)} {why}, so it is no finding.")
    return said


def _longer(result: Document) -> list[str]:
    by_attribute: dict[str, list[tuple[float, str]]] = {}
    for group, name in zip(result["groups"], group_names(result), strict=True):
        if group["texts"] >= _FEWEST_WRITERS and (words := group.get("mean_words")):
            by_attribute.setdefault(group["attribute"], []).append((words, name))
    ends = ((max(own), min(own)) for own in by_attribute.values())
    return [
        f"On average {long} writes more than {short} ({most:.0f} words to {least:.0f}), and longer "
        "answers raise more themes."
        for (most, long), (least, short) in ends
        if most >= _LONGER * least
    ]

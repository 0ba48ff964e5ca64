"""A result in plain words, for the report, the terminal and the Prefect UI alike."""

import re
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from fairsumm_lib.outputs.clusters import NO_THEME
from fairsumm_lib.phrases import counted
from fairsumm_lib.settings import PATH_SETTINGS, Settings
from fairsumm_lib.text.words import readable

Facts = Mapping[str, Any]
TESTS = {
    "fair_proportional": "Proportional",
    "fair_equal": "Equal",
    "no_adverse_impact": "Four-fifths rule",
}
_MEASURES = {
    "nava_words": "Nouns, adjectives, verbs, adverbs",
    "rouge1_precision": "ROUGE-1 precision",
    "rouge2_precision": "ROUGE-2 precision",
}
_AIMS = {
    "proportional": "each group's share of the summary matches its share of the input",
    "equal": "every group has the same number of places",
    "no-adverse-impact": "no group is picked at under 80% of the rate of another",
}
_REASONS = {
    "duplicate": "repeated another post",
    "near_duplicate": "nearly repeated another post",
    "empty_text": "had no text",
    "blank_row": "blank",
    "filtered": "filtered out",
    "outside_time_range": "outside the time range",
    "no_time": "had no time",
    "unlabelled": "had no group",
    "repeated_header": "repeated the header",
    "malformed": "could not be read",
}
# A theme is large if its share of the input would earn this much of a place.
_LARGE_THEME = 0.5
_MENTIONS = 3
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def shown_text(text: str) -> str:
    """A post as its writer meant it: entities decoded, and nothing that steers a display."""
    return re.sub("\ufffd+", "\ufffd", harmless(readable(text))).strip()


def harmless(text: str) -> str:
    return _CONTROLS.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))


def has_groups(result: Facts) -> bool:
    return len(result["groups"]) > 1


def group_label(group: Facts, result: Facts) -> str:
    several = len({each["attribute"] for each in result["groups"]}) > 1
    return (
        f"{group['attribute']}: {group['name']}"
        if several or group["name"].isdigit()
        else str(group["name"])
    )


def largest_share(result: Facts) -> float:
    keys = ("input_share", "summary_share", "unconstrained_share")
    return float(max(group[key] for group in result["groups"] for key in keys))


def headline(result: Facts) -> str:
    total = result["input"]["kept"] + sum(
        result["input"]["dropped"].get(reason, 0) for reason in ("duplicate", "near_duplicate")
    )
    return f"{len(result['selected']):,} of {counted(total, 'post')}"


def verdict(result: Facts) -> str:
    if not has_groups(result):
        return "All posts are in one group, so there was nothing to balance."
    if result["explicit"] and result["fair"]:
        return "Fair: every group has the number of places that was set for it."
    if result["fairness"] == "none" and not result["explicit"]:
        return "No quotas were applied, so groups may be under-represented."
    aim = "the quotas hold" if result["explicit"] else _AIMS[result["fairness"]]
    if result["fair"]:
        rounding = (
            "" if result["fairness"] == "no-adverse-impact" else ", as nearly as whole posts allow"
        )
        return f"Fair: {aim}{rounding}."
    return f"Not fully fair: the aim was that {aim}, and some groups fall short of that."


def counting_rule(result: Facts) -> str:
    if result["shares"] == "rows":
        return "Shares count every writer's row, repeats included."
    return "Shares count distinct texts; repeats count once."


def dropped_rows(result: Facts) -> list[tuple[int, str]]:
    dropped = sorted(result["input"]["dropped"].items(), key=lambda item: (-item[1], item[0]))
    return [(count, _REASONS.get(reason, reason.replace("_", " "))) for reason, count in dropped]


def accounting(result: Facts) -> str:
    facts, parts = result["input"], [f"{n:,} {why}" for n, why in dropped_rows(result)]
    rest = f" ({', '.join(parts)})" if parts else ""
    return f"{counted(facts['rows'], 'row')} read, {facts['kept']:,} kept{rest}."


def for_readers(notices: list[str]) -> list[str]:
    """The notices without their advice on options, which is for whoever ran the command."""
    split = (re.split(r"(?<=\.) (?=[A-Z])", notice) for notice in notices)
    return [" ".join([first, *(s for s in rest if " --" not in s)]) for first, *rest in split]


def price(result: Facts) -> str:
    fair, free = (result["measures"][key] for key in ("coverage", "unconstrained_coverage"))
    loss = (free - fair) / free if free else 0
    if loss < 0.005:
        return "Fairness cost nothing: a summary without quotas is no closer to all posts."
    return f"The price of fairness: {loss:.0%} less closeness to all posts than without quotas."


def sections(result: Facts) -> list[dict[str, Any]]:
    """The themes from the largest down, each with its `picks`. Nameless ones are pooled, last."""
    total = sum(theme["rows"] for theme in result["themes"])
    named = sorted((t for t in result["themes"] if t["words"]), key=lambda theme: -theme["rows"])
    rest = {**result["themes"][NO_THEME], "rows": total - sum(theme["rows"] for theme in named)}
    picks: dict[int, list[Facts]] = {theme["number"]: [] for theme in (*named, rest)}
    for pick in sorted(result["selected"], key=lambda pick: -pick["similar"]):
        picks.get(pick["theme_number"], picks[NO_THEME]).append(pick)
    return [
        {
            **theme,
            "title": theme["label"]
            if theme["words"]
            else "Other topics"
            if named
            else "All topics",
            "share": theme["rows"] / total,
            "picks": picks[theme["number"]],
        }
        for theme in (*named, rest)
    ]


def left_out(result: Facts) -> list[dict[str, Any]]:
    """Large themes without a pick, unless several other picks speak of their main word."""
    least = min(0.05, _LARGE_THEME / len(result["selected"]))
    return [
        theme
        for theme in sections(result)
        if not theme["picks"]
        and theme["words"]
        and theme["mentions"] < _MENTIONS
        and theme["share"] >= least
    ]


def fairness_rows(result: Facts) -> list[dict[str, str]]:
    size = "rows" if result["shares"] == "rows" else "posts"
    return [
        {
            "Group": group_label(group, result),
            "Input": f"{group[size]:,} ({group['input_share']:.0%})",
            "Summary": f"{group['selected']} ({group['summary_share']:.0%})",
            **(
                {"Expected true": f"{group['expected_true']:.1f}"}
                if "expected_true" in group
                else {}
            ),
            "Picked": f"{group['selection_rate']:.2%}",
            **{title: "reached" if group[key] else "short" for key, title in TESTS.items()},
        }
        for group in result["groups"]
    ]


def rouge_rows(result: Facts) -> list[dict[str, str]]:
    rouge = result["rouge"]

    def scores(found: Facts, n: int) -> str:
        return " ".join(f"{found[f'rouge{n}_{kind}']:.3f}" for kind in ("recall", "precision", "f"))

    rows = []
    for name, raw in rouge["raw"].items():
        rows.append(
            {
                "Summary": "this one" if name == "summary" else name,
                **{f"ROUGE-{n} R P F": scores(raw, n) for n in (1, 2)},
            }
        )
        if content := rouge.get("content", {}).get(name):
            rows[-1]["Content words F1 F2"] = f"{content['rouge1_f']:.3f} {content['rouge2_f']:.3f}"
    return rows


def rouge_rule(result: Facts) -> str:
    rouge = result["rouge"]
    how = "the mean over" if rouge["combine"] == "mean" else "the best of"
    rule = f"Recall, precision and F: {how} {counted(rouge['references'], 'reference')}."
    if "content" in rouge:
        rule += " The last column leaves out links and stop words."
        rule += " Random, lead and longest are controls."
    return rule


def byline(pick: Facts, result: Facts) -> str:
    inferred = f" (inferred, {pick['confidence']:.0%} sure)" if pick["inferred"] else ""
    prefix = f"{result['groups'][0]['attribute']}: " if pick["group"].isdigit() else ""
    return f"{prefix}{pick['group']}{inferred}"


def by_group(counts: list[int], result: Facts) -> list[tuple[str, int]]:
    """The groups that have any of these counts."""
    if not has_groups(result):
        return []
    pairs = zip(result["groups"], counts, strict=True)
    return [(group_label(group, result), count) for group, count in pairs if count]


def chosen_settings(result: Facts) -> dict[str, str]:
    """The method and notion, and every setting that is not at its default."""
    chosen = {name: result[name] for name in ("method", "approach", "fairness")}
    for name, value in result["settings"].items():
        if name not in chosen and value != Settings.model_fields[name].default:
            # A report is sent on, and its readers need not see the sender's folders.
            value = PurePath(value).name if name in PATH_SETTINGS else value
            chosen[name] = ", ".join(value) if isinstance(value, list) else str(value)
    return {name.replace("_", " "): value for name, value in chosen.items()}


def comparability_rows(result: Facts) -> list[dict[str, str]]:
    found = result["comparability"]
    return [
        {
            "Group": group_label(group, result),
            **{
                _MEASURES[name]: "" if each["means"][at] is None else f"{each['means'][at]:.2f}"
                for name, each in found["measures"].items()
            },
            "Typical words": " ".join(group["distinctive_terms"][:5] + found["hashtags"][at][:3]),
        }
        for at, group in enumerate(result["groups"])
    ]


def audit_verdict(result: Facts) -> str:
    matched = f"Judged on {counted(len(result['selected']), 'matched post')}"
    if result["fairness"] == "none" and not result["explicit"]:
        return f"{matched}; --fairness none sets no target."
    test = "the quotas" if result["explicit"] else f"the test of {result['fairness']} fairness"
    return (
        f"Fair. {matched}, it passes {test}."
        if result["fair"]
        else f"Not fair. {matched}, it fails {test}."
    )

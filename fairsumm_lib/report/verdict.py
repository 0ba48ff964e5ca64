"""Whether a summary is fair, and how its shares were counted."""

import math

from fairsumm_lib.document import AuditDocument, Document, JudgedGroup
from fairsumm_lib.phrases import counted
from fairsumm_lib.report.terms import (
    Judged,
    group_names,
    has_groups,
    joined,
    listed_groups,
    percent,
)

_QUOTAS = ("quota", "share")
# Under this rule a group's due follows from the most-picked group, and can exceed the summary's
# size. It is therefore told as a rate, not as places.
_FOUR_FIFTHS = "no-adverse-impact"
_AIMS = {
    "proportional": "every group has at least the places that its share of the input earns",
    "equal": "every group has at least an equal part of the places",
    "no-adverse-impact": "no group is picked at under 80% of the rate of another",
}
_RULES = {
    "proportional": "its share of the input",
    "equal": "equal shares",
    "quota": "its quota",
    "share": "its target share",
}
_PAPER_TESTS = {
    "fair_proportional": "Proportional",
    "fair_equal": "Equal",
    "no_adverse_impact": "Four-fifths rule",
}
PAPER_TESTS_RULE = (
    "These three ideas of fairness (Dash et al. 2019) rarely all hold at once, and the verdict "
    "does not rest on them. Proportional: the group has at least its share of the places, rounded "
    "down. Equal: it has at least an equal part of them, rounded down. Four-fifths rule: it is "
    "picked at no less than 80% of the rate of the most-picked group."
)
# A loss that rounds to 0%.
_NO_PRICE = 0.005


def verdict(result: Judged) -> str:
    """One sentence, made from each group's own verdict."""
    groups = result["groups"]
    if not result["fair"]:
        return f"{'Not fair' if 'unmatched' in result else 'Not fully fair'}: {_faults(result)}."
    if not has_groups(result):
        return "All posts are in one group, so there was nothing to balance."
    rules = {group["rule"] for group in groups}
    if rules == {"none"}:
        return "No quotas were applied, so groups may be under-represented."
    notion = next(iter(rules & _AIMS.keys()), None)
    if notion and not rules.intersection(_QUOTAS):
        aim = _AIMS[notion] + ", in whole posts" * (notion != _FOUR_FIFTHS)
        if notion == "proportional" and dict(result).get("effective_size"):
            aim = aim.replace("its share", "its weighted share")
    elif notion:
        aim = f"the quotas hold, and {_AIMS[notion].replace(' group', ' other group', 1)}"
    else:
        aim = "the quotas hold" + "; groups without one were not balanced" * ("none" in rules)
    placeless = sum(group["rule"] in _AIMS and not group["selected"] for group in groups)
    rest = f" {counted(placeless, 'group')} got no place, being due less than one."
    return f"Fair: {aim}.{rest if placeless else ''}"


def _faults(result: Judged) -> str:
    groups = result["groups"]
    failed = [
        (g, name) for g, name in zip(groups, group_names(result), strict=True) if not g["fair"]
    ]
    if not failed:
        return "a quota names a group that has no posts here"
    failed.sort(key=lambda pair: pair[0]["selected"] - pair[0]["due"])
    rare = [name for group, name in failed if group["rule"] == _FOUR_FIFTHS]
    failed = [(group, name) for group, name in failed if group["rule"] != _FOUR_FIFTHS]
    said = [
        f"{name} got {group['selected']:,} of the {counted(group['due'], 'place')} due under "
        + _RULES[group["rule"]]
        if group["selected"] < group["due"]
        else f"{name} got {counted(group['selected'], 'place')}, more than its quota allows"
        for group, name in failed
    ]
    if len(said) > 3:
        said[2:] = [f"{joined([name for _, name in failed[2:]])} missed their number too"]
    if rare:
        verb = "was" if len(rare) == 1 else "were"
        said.append(f"{joined(rare)} {verb} picked at under 80% of the rate of another group")
    quotas = [group["fair"] for group in groups if group["rule"] in _QUOTAS]
    return "; ".join(said) + ". The quotas that were set hold" * (bool(quotas) and all(quotas))


def audit_verdict(result: AuditDocument) -> str:
    judged = f"Judged on {counted(len(result['selected']), 'matched post')}"
    if result["fairness"] == "none" and not result["explicit"]:
        return f"{judged}; --fairness none sets no target."
    return f"{verdict(result)} {judged}."


def mark(group: JudgedGroup) -> str:
    if group["rule"] == "none":
        return "no target"
    if group["fair"]:
        return "fair"
    return "short" if group["selected"] < group["due"] else "over quota"


def due(group: JudgedGroup) -> str:
    return "" if group["rule"] in ("none", _FOUR_FIFTHS) else str(group["due"])


def due_nothing(result: Judged) -> str:
    """Why a group with writers is due no place under proportional shares. Empty if none is."""
    facts = dict(result)
    shares = [g["input_share"] for g in result["groups"] if due(g) == "0" and g["input_share"]]
    if not shares or facts.get("fairness") != "proportional":
        return ""
    needed = math.ceil(1 / min(shares))
    if needed <= sum(g["selected"] for g in result["groups"]):
        return ""
    said = "Due 0: a share that comes to less than one whole place earns none."
    if needed > sum(g["posts"] for g in result["groups"]):
        return said
    return f"{said} At -k {needed}, the smallest such share comes to one."


def fairness_rows(result: Judged) -> list[dict[str, str]]:
    groups, rows = result["groups"], []
    names, is_any_silent = group_names(result), has_silence(result)
    is_ruled = any(group["rule"] != "none" for group in groups)
    for group, name in ((groups[at], names[at]) for at in listed_groups(result)):
        size = group["rows"] if result["shares"] == "rows" else group["texts"]
        row = {"Group": name, "All posts": f"{percent(group['input_share'])} ({size:,})"}
        if is_any_silent:
            row["Answered"] = percent(group["answer_rate"])
        row["Quotes"] = f"{percent(group['summary_share'])} ({group['selected']:,})"
        if "expected_true" in group:
            row["Expected true"] = f"{group['expected_true']:.1f}"
        if is_ruled:
            row |= {"Due": due(group) or "–", "Verdict": mark(group)}
        rows.append(row)
    return rows


def paper_rows(result: Judged) -> list[dict[str, str]]:
    groups, names = result["groups"], group_names(result)
    return [
        {
            "Group": name,
            "Picked": f"{group['selection_rate']:.2%}",
            **{title: "passes" if tests[key] else "fails" for key, title in _PAPER_TESTS.items()},
        }
        for group, name in ((groups[at], names[at]) for at in listed_groups(result))
        for tests in [dict(group)]
    ]


def has_silence(result: Judged) -> bool:
    return any(group["non_answers"] or group["blanks"] for group in result["groups"])


def counting_rules(result: Judged) -> list[str]:
    settings, rules = result["settings"], []
    if result["shares"] == "texts":
        rules.append("Groups' shares count distinct texts; repeats count once.")
    else:
        rules.append("Shares count every writer's row, repeats included.")
    if settings["weight"]:
        size = dict(result).get("effective_size")
        precision = (
            f" The percentages are as precise as {size:,.0f} unweighted answers would be."
            if size
            else ""
        )
        rules.append(
            "Percentages are weighted, and counts of posts are not. The weights came with the "
            f"input, in its column “{settings['weight']}”.{precision}"
        )
    if multi := list(dict.fromkeys(g["attribute"] for g in result["groups"] if g["multi"])):
        rules.append(
            f"Writers could tick several values of {joined(multi)}. A writer, and a pick, counts "
            "for every ticked value, so these shares add up to over 100%, and each group's share "
            "of the places is a minimum."
        )
    if settings["split"]:
        rules.append(
            f"Posts were split into {settings['split']}. A writer counts once in the groups' "
            "shares and once under each theme they raise, so themes can add up to over 100%."
        )
    return rules


def price(result: Document) -> str:
    """The figure of `measures.price_of_fairness`."""
    measures = result["measures"]
    if all(group["rule"] == "none" for group in result["groups"]):
        return ""
    what = "closeness to all posts" if measures["objective"] is None else "score by its own method"
    if measures["price_of_fairness"] < _NO_PRICE:
        return f"Fairness cost nothing: without quotas, the summary's {what} is no higher."
    return (
        f"The price of fairness is {percent(measures['price_of_fairness'])}: the summary's {what} "
        "is that much lower than without quotas."
    )

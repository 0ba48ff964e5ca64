"""How a summary was made and measured: the rows, the settings, ROUGE and comparability."""

from collections.abc import Mapping
from pathlib import PurePath

from fairsumm_lib.document import Distribution, Document
from fairsumm_lib.phrases import counted
from fairsumm_lib.report import trust, verdict
from fairsumm_lib.report.blocks import (
    Block,
    Chart,
    Charts,
    Details,
    Level,
    Section,
    Table,
    paragraphs,
)
from fairsumm_lib.report.remarks import contrasts
from fairsumm_lib.report.terms import (
    Judged,
    group_names,
    has_groups,
    percent,
    total_posts,
)
from fairsumm_lib.settings import PATH_SETTINGS, Settings
from fairsumm_lib.settings.section import map_paths

_HOW_TO_CHECK_SIDES = (
    "For corrected shares with intervals, check about 100 sides with `fairsumm review`; or under "
    "'checked_side' in the file of --coded."
)
_HOW_TO_GET_FINDINGS = (
    "These themes are subjects, and may hold opposed views. For themes that state findings, let a "
    "language model write and code them with --llm, or give your codebook to --themes."
)
_HOW_TO_NAME = (
    "A theme is headed by its number, as too few of its words may be shown. Name it with "
    "`fairsumm review`, or in the file of --themes."
)
_MEASURES = {
    "nava_words": "Nouns, adjectives, verbs and adverbs in a post",
    "rouge1_precision": "Share of a post's words that are in the summaries made by people",
    "rouge2_precision": "Share of a post's word pairs that are in the summaries made by people",
}
# Groups whose means differ by less than this share are much alike.
_ALIKE = 0.15
# Each reads well after any number.
_REASONS = {
    "duplicate": "repeated another post",
    "near_duplicate": "nearly repeated another post",
    "empty_text": "had no text",
    "non_answer": "gave a non-answer such as “n/a”",
    "blank_row": "blank",
    "filtered": "filtered out",
    "rejected": "rejected by moderators",
    "private": "not public",
    "forgotten": "erased on request",
    "outside_time_range": "outside the time range",
    "no_time": "had no time",
    "bad_time": "had an unreadable time",
    "bad_score": "had an unreadable score",
    "no_weight": "had no weight",
    "zero_weight": "had a weight of zero",
    "bad_weight": "had an unusable weight",
    "unlabelled": "had no group",
    "repeated_header": "repeated the header",
    "further_code": "gave an answer a further code",
    "malformed": "could not be read",
}


def how_it_was_made(result: Document) -> Section:
    measures = result["measures"]
    reach = f"The quotes stand for {percent(measures['represented_share'])} of all posts."
    for_specialists = paragraphs(
        "Each post's closeness to the nearest quote, from 0 (unrelated) to 1 (the same), averages "
        f"{measures['coverage']:.2f}; among the quotes it is {measures['redundancy']:.2f}, where "
        "lower means less repetition.",
        verdict.price(result) * has_groups(result),
        "A difference is called out only if it survives a correction for the number of "
        "comparisons made." * bool(contrasts(result)),
    )
    blocks = [
        *counting(result),
        *paragraphs(checking(result), reach, masking(result)),
        *rouge(result),
        Details("Measures for specialists", for_specialists),
        _settings(result, "detail"),
    ]
    return Section("How this was made", blocks)


def counting(result: Judged) -> list[Block]:
    rules = " ".join(verdict.counting_rules(result))
    return paragraphs(f"{accounting(result)} {copies(result)}", rules)


def rouge(result: Judged) -> list[Block]:
    if "rouge" not in result:
        return []
    blocks = [Table(_rouge_rows(result)), *paragraphs(_rouge_rule(result), style="note")]
    return [Section("Overlap with summaries made by people", blocks, level="main")]


def checking(result: Document) -> str:
    """Empty if nothing was checked."""
    checks = {"themes": result.get("checks"), "side": result.get("proposal", {}).get("checks")}
    return " ".join(
        f"The {what} of {counted(own['checked'], 'answer')} "
        f"{'was' if what == 'side' else 'were'} checked, {own['random']:,} of them at random."
        for what, own in checks.items()
        if own and own["checked"]
    )


def masking(result: Document) -> str:
    return bool(result["settings"]["redact"]) * (
        "Contact details are masked. Labels that fit very few writers are hidden, as are those "
        "groups' figures and any from which they would follow. Posts without a label do not count "
        "as such a group."
    )


def advice(result: Document) -> list[str]:
    """What the analyst could do next. No reader gets it."""
    sides = result["proposal"]["sides"] if "proposal" in result else []
    settings = result["settings"]
    is_given = isinstance(settings.get("themes"), str) or settings.get("coder")
    is_found = not is_given and len(result["themes"]) > 1
    said = {
        _HOW_TO_GET_FINDINGS: is_found and not any("model_written" in t for t in result["themes"]),
        _HOW_TO_NAME: any(each["label"] == f"Theme {each['number']}" for each in result["themes"]),
        trust.HOW_TO_CHECK: not trust.any_corrected(result),
        _HOW_TO_CHECK_SIDES: not all(map(trust.is_corrected, sides)),
    }
    return [text for text in said if said[text]]


def for_the_analyst(result: Document) -> list[Block]:
    said = paragraphs(*result["notices"], *advice(result))
    title = "Notes for the analyst: what was guessed, repaired or fell short"
    return [*[Section(title, said, level="main")] * bool(said), _settings(result, "main")]


def _settings(result: Document, level: Level) -> Details:
    chosen = {**_chosen_settings(result), "input digest": result["input"]["digest"]}
    rows = [{"Setting": name, "Value": value} for name, value in chosen.items()]
    return Details("Settings", [Table(rows)], level=level)


def accounting(result: Judged) -> str:
    facts = result["input"]
    dropped = sorted(facts["dropped"].items(), key=lambda item: (-item[1], item[0]))
    parts = [f"{n:,} {_REASONS.get(why, why.replace('_', ' '))}" for why, n in dropped]
    rest = f" ({', '.join(parts)})" if parts else ""
    return f"{counted(facts['rows'], 'row')} read, {facts['kept']:,} kept{rest}."


def copies(result: Judged) -> str:
    """Why the headline has more posts than were kept. Empty if it has not."""
    total, kept = total_posts(result), result["input"]["kept"]
    if total == kept:
        return ""
    return f"With the repeats that makes {total:,} posts; a repeated text is shown only once."


def answer_rate(result: Document) -> str:
    """Empty if everyone answered."""
    facts = result["input"]
    silent = facts["dropped"].get("non_answer", 0) + facts["dropped"].get("empty_text", 0)
    if not silent:
        return ""
    rate = percent(1 - silent / (silent + total_posts(result)))
    return f"{rate} answered; another {silent:,} left it blank or wrote a non-answer such as “n/a”."


def _chosen_settings(result: Document) -> dict[str, str]:
    """The method and notion, and every setting that is not at its default."""
    chosen = {name: str(dict(result)[name]) for name in ("method", "approach", "fairness")}
    for name, value in result["settings"].items():
        if name not in chosen and value != Settings.model_fields[name].default:
            # A report is sent on, and its readers need not see the sender's folders.
            value = (
                map_paths(lambda path: PurePath(path).name, value)
                if name in PATH_SETTINGS
                else value
            )
            # Nor the id of a post that was withheld to protect its writer.
            value = counted(len(value), "post") if name in ("pin", "exclude", "hold") else value
            value = "yes" if value is True else value
            chosen[name] = ", ".join(value) if isinstance(value, list) else str(value)
    return {name.replace("_", " "): value for name, value in chosen.items()}


def _rouge_rows(result: Judged) -> list[dict[str, str]]:
    scored = result["rouge"]

    def scores(found: Mapping[str, float], n: int) -> str:
        return " ".join(f"{found[f'rouge{n}_{kind}']:.3f}" for kind in ("recall", "precision", "f"))

    rows = []
    for name, raw in scored["raw"].items():
        rows.append(
            {
                "Summary": "this one" if name == "summary" else name,
                **{f"ROUGE-{n} R P F": scores(raw, n) for n in (1, 2)},
            }
        )
        if content := scored.get("content", {}).get(name):
            rows[-1]["Content words F1 F2"] = f"{content['rouge1_f']:.3f} {content['rouge2_f']:.3f}"
    return rows


def _rouge_rule(result: Judged) -> str:
    scored = result["rouge"]
    how = "the mean over" if scored["combine"] == "mean" else "the best of"
    rule = f"Recall, precision and F: {how} {counted(scored['references'], 'reference')}."
    if "content" in scored:
        rule += " The last column leaves out links and stop words."
        rule += " Random, lead and longest are controls."
    return rule


def comparability(result: Document) -> list[Block]:
    if not (found := result.get("comparability")):
        return []
    said = (
        "Similar shapes mean that no group's posts are poorer material for a summary than "
        "another's. Taller columns hold more of a group's posts."
    )
    if "rouge" not in result:
        said += " With summaries made by people to compare with, two more measures would be shown."
    names = group_names(result)
    blocks = paragraphs(said, level="detail")
    blocks += (
        _distribution(_MEASURES[key], each, names) for key, each in found["measures"].items()
    )
    rows = [
        {
            "Group": name,
            "Typical words": " ".join(group["distinctive_terms"][:5]),
            "Typical hashtags": " ".join(tags) or "–",
        }
        for name, group, tags in zip(names, result["groups"], found["hashtags"], strict=True)
    ]
    return [Section("Are the groups comparable?", [*blocks, Table(rows, level="main")])]


def _distribution(heading: str, measure: Distribution, names: list[str]) -> Section:
    tallest, ends = max(map(max, measure["shares"])) or 1, ["0", f"{measure['edges'][-1]:g}"]
    charts = [
        Chart(name, [share / tallest for share in shares], f"mean {mean:.2f}", ends)
        for name, shares, mean in zip(names, measure["shares"], measure["means"], strict=True)
        if mean is not None
    ]
    means, said = [mean for mean in measure["means"] if mean is not None], ""
    if max(means, default=0):
        gap = 1 - min(means) / max(means)
        said = "Much alike" if gap < _ALIKE else "Not alike"
        said += f": the lowest group's mean is {percent(gap)} below the highest."
    return Section(heading, [*paragraphs(said), Charts(charts, level="main")])

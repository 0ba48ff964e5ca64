"""Markdown for the Prefect UI, in which users' text stays text."""

import base64
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from fairsumm_lib.outputs.document import Document, Pick
from fairsumm_lib.report import findings, method, terms, verdict

_ACTIVE = re.compile(r"[\\`*_\[\]<>|~&$]|^[#+=-]|(?<=^\d)[.)](?= )|(?<=^\d\d)[.)](?= )")
# Renderers turn these into links however they are escaped, except as code.
_ADDRESS = re.compile(
    r"((?:(?:https?|ftp)://|www\.|[\w.+-]{1,64}@(?=[\w-]+\.\w))[^\s`|<>()\[\]]*)", re.IGNORECASE
)


def escape(text: str) -> str:
    parts = _ADDRESS.split(" ".join(terms.harmless(text).split()))
    return "".join(
        f"`{part}`" if at % 2 else _ACTIVE.sub(r"\\\g<0>", part) for at, part in enumerate(parts)
    )


def table(rows: Sequence[Mapping[str, Any]]) -> str:
    keys = list(dict.fromkeys(key for row in rows for key in row))
    lines = [keys, *([str(row.get(key) or "") for key in keys] for row in rows)]
    header, *body = ("| " + " | ".join(map(escape, line)) + " |" for line in lines)
    return "\n".join([header, "|" + "---|" * len(keys), *body])


def image(content: bytes, kind: str, description: str) -> str:
    return f"![{description}](data:image/{kind};base64,{base64.b64encode(content).decode()})"


def summary(result: Document, trend: Mapping[str, Any] | None = None) -> str:
    """The report's parts in the report's order."""
    parts = (*_findings(result, trend), *_quotes(result, trend), *_fairness(result))
    return "\n\n".join(filter(None, (*parts, *_method(result)))) + "\n"


def _findings(result: Document, trend: Mapping[str, Any] | None) -> Iterator[str]:
    yield f"# {escape(terms.title(result) or 'What people said')}"
    yield escape(f"{terms.headline(result)} quoted. {method.answer_rate(result)}")
    if not result["fair"]:
        yield f"**{escape(verdict.verdict(result))}**"
    if themes := findings.named_themes(result, trend)[: findings.MAIN_THEMES]:
        yield "## Main themes"
        yield table(
            [
                {
                    "Theme": findings.heading(each),
                    "Size": findings.size(each["theme"], result),
                    "": findings.bar(each, themes),
                }
                for each in themes
            ]
        )
        yield escape(findings.beyond(result, len(themes)))
    if terms.has_groups(result):
        yield "## Where groups differ"
        yield _list(map(str, findings.main_contrasts(result)))
        yield escape(findings.about_differences(result))
    yield escape(" ".join([findings.ESTIMATES, *findings.cautions(result)]))


def _quotes(result: Document, trend: Mapping[str, Any] | None) -> Iterator[str]:
    yield "## In their own words"
    if terms.has_groups(result):
        yield findings.SHARES_RULE
    for each in findings.sections(result, trend):
        theme = each["theme"]
        yield f"### {escape(findings.heading(each))}: {escape(findings.size(theme, result))}"
        yield escape(findings.group_shares(theme, result))
        yield from (_pick(pick, result) for pick in each["picks"])
        if typical := findings.typical(each):
            yield _quote(terms.quoted(typical), [findings.TYPICAL])
    if result["campaigns"]:
        yield "## Texts that many sent"
        for campaign in result["campaigns"]:
            text = terms.quoted(campaign["text"] or findings.WITHHELD)
            yield _quote(text, [findings.campaign_size(campaign)])
        yield escape(findings.without_campaigns(result))


def _fairness(result: Document) -> Iterator[str]:
    yield from ("## Who is heard", f"**{escape(verdict.verdict(result))}**")
    if terms.has_groups(result):
        yield from (table(verdict.fairness_rows(result)), verdict.price(result))


def _method(result: Document) -> Iterator[str]:
    settings = ", ".join(f"{k} = {v}" for k, v in method.chosen_settings(result).items())
    notes = [method.accounting(result), *verdict.counting_rules(result), *result["notices"]]
    yield from ("## How this was made", _list([*notes, f"Settings: {settings}"]))
    if "rouge" in result:
        yield from ("### ROUGE", table(method.rouge_rows(result)), method.rouge_rule(result))


def _pick(pick: Pick, result: Document) -> str:
    about = [terms.byline(pick, result)] if terms.has_groups(result) else []
    about += findings.pick_notes(pick)
    if pick["similar"]:
        about.append(f"stands for {pick['similar']:,} more")
    return _quote(terms.quoted(pick["text"], pick["excerpt"]), about)


def _quote(text: str, about: list[str]) -> str:
    return f"“{escape(text)}”" + (f" — *{escape(' · '.join(about))}*" if about else "")


def _list(items: Iterable[str]) -> str:
    return "\n".join(f"- {escape(item)}" for item in items)

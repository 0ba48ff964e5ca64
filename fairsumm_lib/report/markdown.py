"""Markdown for the Prefect UI, in which users' text stays text."""

import base64
import re
from collections.abc import Mapping, Sequence
from typing import Any

from fairsumm_lib.report import wording
from fairsumm_lib.report.wording import Facts

_ACTIVE = re.compile(r"[\\`*_\[\]<>|~&$]|^[#+=-]|(?<=^\d)[.)](?= )|(?<=^\d\d)[.)](?= )")
# Renderers turn these into links however they are escaped, except as code.
_ADDRESS = re.compile(
    r"((?:(?:https?|ftp)://|www\.|[\w.+-]{1,64}@(?=[\w-]+\.\w))[^\s`|<>()\[\]]*)", re.IGNORECASE
)


def escape(text: str) -> str:
    parts = _ADDRESS.split(" ".join(wording.harmless(text).split()))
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


def summary(result: Facts, trend: Facts | None = None) -> str:
    title = f"{result['part']}: " if result["part"] else ""
    parts = [f"# {escape(title + wording.headline(result))}", f"**{wording.verdict(result)}**"]
    if wording.has_groups(result):
        parts += [
            table(wording.fairness_rows(result)),
            f"{wording.counting_rule(result)} {wording.price(result)}",
        ]
    for theme in wording.sections(result):
        if theme["picks"]:
            new = " (new)" if trend and theme["number"] in trend["new_themes"] else ""
            parts.append(f"## {escape(theme['title'])}{new}: {theme['share']:.0%} of posts")
            parts += [_pick(pick, result) for pick in theme["picks"]]
    if missing := wording.left_out(result):
        parts += [
            "## Large themes left out",
            "\n".join(f"- {escape(t['title'])} ({t['share']:.0%})" for t in missing),
        ]
    if "rouge" in result:
        parts += ["## ROUGE", table(wording.rouge_rows(result)), wording.rouge_rule(result)]
    notes = [wording.accounting(result), *result["notices"]]
    notes.append(
        "Settings: " + ", ".join(f"{k} = {v}" for k, v in wording.chosen_settings(result).items())
    )
    parts += ["## About the input", "\n".join(f"- {escape(note)}" for note in notes)]
    return "\n\n".join(parts) + "\n"


def _pick(pick: Facts, result: Facts) -> str:
    about = [escape(wording.byline(pick, result))] if wording.has_groups(result) else []
    if pick["similar"]:
        split = "; ".join(
            f"{name} {count:,}"
            for name, count in wording.by_group(pick["similar_by_group"], result)
        )
        about.append(
            escape(f"stands for {pick['similar']:,} more" + (f" ({split})" if split else ""))
        )
    byline = f" — *{' · '.join(about)}*" if about else ""
    return f"“{escape(wording.shown_text(pick['text']))}”{byline}"

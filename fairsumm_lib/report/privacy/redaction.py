"""`--redact`: a result without contact details or the labels of small groups.

Every text of the result is masked unless its key is listed here, so a new key is safe by default.
"""

import re
from collections.abc import Callable, Collection, Iterator
from operator import itemgetter
from typing import Any, TypeVar

import pyarrow as pa

from fairsumm_lib.coding.codebook.code import theme_id
from fairsumm_lib.document import (
    FEWEST_WRITERS,
    HIDDEN,
    AuditDocument,
    Banner,
    Context,
    Document,
    Exposure,
    add_notice,
    labels_of,
    parents_of,
    themes_and_parents,
)
from fairsumm_lib.notices import Notice
from fairsumm_lib.report.findings import stated
from fairsumm_lib.report.measures.evaluation import Evaluation
from fairsumm_lib.report.privacy.shown import posts_shown, tone_quotes, with_picks_only
from fairsumm_lib.report.privacy.withholding import withhold, withhold_themes
from fairsumm_lib.settings import Settings
from fairsumm_lib.settings.section import having
from fairsumm_lib.text.masking.contacts import kinds_in, masked
from fairsumm_lib.text.masking.names import anonymous, without_names
from fairsumm_lib.text.words import words_of

D = TypeVar("D", Document, AuditDocument)
_OURS = ("digest", "version", "time_range", "notice_kinds")
# These name themes as the redacted result does, and the seal must still fit them.
_OUR_COLUMNS = ("themes", "checked", "not_checked_for", "seal", "side_seal", "codebook_names")
# These tell groups, parts and posts apart, which one mask for all names would not.
_LABELS = ("name", "group", "attribute", "part", "id")
_WORD_LISTS = ("words", "distinctive_terms", "terms_in_summary")
_LABEL = itemgetter("attribute", "name")
# A value as Python quotes it. Those of the first form say nothing of a writer: the names of columns
# and sheets, and a condition on consent.
_VALUE = r"""(?<!\w)(?:'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*")"""
_QUOTED = re.compile(rf"((?:column|sheet|--no-quote|Took {_VALUE} to mean) {_VALUE})|{_VALUE}")
_KINDS = {
    "email": "e-mail addresses",
    "phone": "phone numbers",
    "handle": "handles",
    "link": "links",
}


def public_document(evaluation: Evaluation, context: Context) -> Document:
    """All that readers get passes through here. `context` is that of the `Summary`."""
    document = _counted(gated(evaluation, context), context)
    breakdowns: Any = [
        {key: value for key, value in each.items() if key != "kind"}
        for each in document.pop("banners")
        if each["kind"] == "breakdown"
    ]
    document["breakdowns"] = breakdowns
    document["findings"] = stated(document)
    return document


def public_banners(evaluation: Evaluation, context: Context) -> list[Banner]:
    return _counted(gated(evaluation, context, True), context)["banners"]


def _counted(document: Document, context: Context) -> Document:
    """A value of `--by` is a group too."""
    if "exposure" in context and context["exposure"]["few_writers"] and context["settings"]["by"]:
        withhold_themes(document)
    return document


def gated(evaluation: Evaluation, context: Context, all_banners: bool = False) -> Document:
    """With every theme that a coded row may name."""
    document = evaluation.unredacted(context, all_banners or "exposure" in context)
    if context["settings"].get("picks_only"):
        document = with_picks_only(document)
    if context["settings"].get("redact"):
        withhold(document := redacted(document, document.pop("exposure")))
        return document
    for warning in _contact_notices(document):
        add_notice(document, Notice("privacy", warning))
    return document


def redacted(document: D, exposure: Exposure) -> D:
    pieces, names = set(exposure["pieces"]), set(exposure["names"] or [])
    result: Any = _masked(_without_labels(document, exposure), names)

    def is_safe(phrase: str) -> bool:
        is_named = without_names(phrase, names) != phrase
        return not (is_named or kinds_in(phrase) or pieces.intersection(words_of(phrase)))

    for kind in ("themes", "groups"):
        for before, after in zip(document.get(kind, []), result.get(kind, []), strict=True):  # type: ignore[call-overload]
            after |= {
                key: list(filter(is_safe, before[key])) for key in _WORD_LISTS if key in after
            }
            _mend_excerpt(after, after.get("quote") or "")
            for quote in tone_quotes(after).values():
                _mend_excerpt(quote, quote["text"])
    if "themes" in document:
        _hide_headings(document, result, lambda h: is_safe(h) and h not in exposure["withheld"])
    for group, alias in zip(result["groups"], exposure["aliases"], strict=True):
        # What a few writers say more than all others is as good as a signature.
        group |= {key: [] for key in _WORD_LISTS if alias and key in group}
    if compared := result.get("comparability"):
        pairs = zip(compared["hashtags"], exposure["aliases"], strict=True)
        compared["hashtags"] = [
            [] if alias else list(filter(is_safe, tags)) for tags, alias in pairs
        ]
    if common := result.get("common_words"):
        common["words"] = {word: n for word, n in common["words"].items() if is_safe(word)}
    for before, pick in zip(document["selected"], result["selected"], strict=True):
        if "theme_number" in pick:
            pick["theme"] = labels_of(result)[pick["theme_number"]]
            pick["id"] = _masked_id(before["id"], pick["row"])
            _mend_excerpt(pick, pick["text"])
    add_notice(result, Notice("privacy", _notice(exposure)))
    return result  # type: ignore[no-any-return]


def _hide_headings(document: Any, result: Any, is_safe: Callable[[str], bool]) -> None:
    """An id is a hash of a heading and a parent, so it would confirm a guess at either."""
    before, after = themes_and_parents(document), themes_and_parents(result)
    parents = parents_of(document)
    for own, shown in zip(before, after, strict=True):
        if not is_safe(own["label"]):
            shown["label"] = f"Theme {own['number']}"

    def shown_id(number: int) -> str:
        own, label = before[number], after[number]["label"]
        parent = shown_id(parents[number]) if parents[number] else None
        is_same = (label, parent) == (own["label"], own["parent_id"])
        return own["id"] if is_same else theme_id(label, parent or "")

    ids = {own["id"]: shown_id(own["number"]) for own in before}
    for own, shown in zip(before, after, strict=True):
        shown["id"], shown["parent_id"] = ids[own["id"]], ids.get(own["parent_id"] or "")
    for period in result.get("periods", []):
        for theme, shown in zip(period["themes"], after, strict=True):
            theme["id"] = shown["id"]
    for at, suggestion in enumerate(document["suggested_themes"]):
        if not is_safe(suggestion["label"]):
            result["suggested_themes"][at]["label"] = f"Subject {at + 1}"
    if agreement := document.get("coder_agreement"):
        themes = [each | {"id": ids[each["id"]]} for each in agreement["themes"]]
        result["coder_agreement"]["themes"] = themes


def _mend_excerpt(shown: Any, whole: str) -> None:
    """An excerpt that starts or ends within an address would show the rest of it."""
    if (shown.get("excerpt") or "") not in whole:
        shown["excerpt"] = None


def masked_rows(table: pa.Table, exposure: Exposure) -> pa.Table:
    """A table of the input's rows, with every text masked."""
    for at, field in enumerate(table.schema):
        if field.name == "id":
            ids = list(map(_masked_id, table["id"].to_pylist(), table["row"].to_pylist()))
            table = table.set_column(at, field, pa.array(ids, field.type))
        elif field.name in _OUR_COLUMNS:
            continue
        elif pa.types.is_string(field.type) or pa.types.is_large_string(field.type):
            encoded = table[at].combine_chunks().dictionary_encode()
            given, names = encoded.dictionary.to_pylist(), exposure["names"]
            has_names = field.name == "text" and names is not None
            texts = pa.array(
                anonymous(given, names or []) if has_names else map(masked, given), field.type
            )
            table = table.set_column(at, field, texts.take(encoded.indices))
    return table.rename_columns(list(map(masked, table.column_names)))


def _masked_id(name: str, row: int) -> str:
    """The row tells apart ids that are addresses. A hash would not do: addresses can be guessed.
    The ids that we make may have runs of digits."""
    is_plain = re.fullmatch(r"p[0-9a-f]{16}\W?\d*", name) or not kinds_in(name)
    return name if is_plain else f"{masked(name)} in row {row}"


def quoted_phrases(document: Document) -> Iterator[str]:
    """All that the result takes from posts word by word."""
    for theme in document["themes"]:
        yield from (theme["label"], *theme["words"])
    yield from (parent["label"] for parent in document["parent_themes"])
    yield from (each["label"] for each in document["suggested_themes"])
    for group in document["groups"]:
        yield from group["distinctive_terms"]
    if "common_words" in document:
        yield from document["common_words"]["words"]
    if "comparability" in document:
        yield from (tag for tags in document["comparability"]["hashtags"] for tag in tags)


def _contact_notices(document: Document) -> list[str]:
    """The warning for a result that is not redacted."""
    found = list(filter(None, map(kinds_in, posts_shown(document))))
    kinds = ", ".join(name for kind, name in _KINDS.items() if any(kind in each for each in found))
    said = f"There are contact details ({kinds}) in {len(found):,} of the posts shown."
    return [f"{said} Add --redact to mask them before you publish."] if found else []


def _masked(value: Any, names: Collection[str]) -> Any:
    if isinstance(value, dict):
        return {
            masked(key): each if key in _OURS else _masked(each, () if key in _LABELS else names)
            for key, each in value.items()
        }
    if isinstance(value, list):
        return [_masked(each, names) for each in value]
    return without_names(masked(value), names) if isinstance(value, str) else value


def _without_labels(document: Any, exposure: Exposure) -> dict[str, Any]:
    pairs = list(zip(document["groups"], exposure["aliases"], strict=True))
    aliases = {(group["attribute"], group["name"]): alias for group, alias in pairs if alias}
    names = {name: alias for (_, name), alias in aliases.items()}
    settings, result = dict(document["settings"]), dict(document)
    settings |= {name: [HIDDEN] * len(settings[name]) for name in having(Settings, "reveals")}
    if exposure["few_writers"] and settings["by"]:
        result["part"] = f"Hidden part {document['input']['digest'][:4]}"
        names[document["part"]] = result["part"]
    if "inference" in document:
        result["inference"] = [
            {**each, "groups": [aliases.get((each["attribute"], g), g) for g in each["groups"]]}
            for each in document["inference"]
        ]
    return result | {
        "settings": settings,
        "groups": [{**group, "name": alias or group["name"]} for group, alias in pairs],
        "selected": [
            {**pick, "group": exposure["bylines"].get(pick["group"], pick["group"])}
            | ({"true_group": HIDDEN} if "true_group" in pick else {})
            for pick in document["selected"]
        ],
        "notices": [_renamed(notice, names, document) for notice in document["notices"]],
    }


def _renamed(notice: str, names: dict[str, str], document: Any) -> str:
    """Notices quote users' values. One stays only if it is known to be safe.

    An unknown one may be the label of a group that is hidden in another summary of the run.
    """
    known = {
        group[key]: group[key] for group in document["groups"] for key in ("attribute", "name")
    }
    known |= names
    known |= {f"{a}:{n}": f"{a}:{known[n]}" for a, n in map(_LABEL, document["groups"])}
    quoted = {repr(name): repr(alias) for name, alias in known.items()}
    for rule in document["settings"]["quota"]:
        notice = notice.replace(rule, HIDDEN)
    return _QUOTED.sub(lambda match: match[1] or quoted.get(match[0], HIDDEN), notice)


def _notice(exposure: Exposure) -> str:
    labels = f" Groups of fewer than {FEWEST_WRITERS} writers have no label and no shares."
    labels = labels if exposure["bylines"] else ""
    if exposure["names"] is not None:
        return (
            "E-mail addresses, phone numbers, handles, links and people's names are masked. A "
            "model finds the names, and misses some: above all those that are also common words, "
            "or are not in Latin letters. It also masks some words that are no names, more so "
            "outside English. Groups' labels, street addresses and telling details stay, so read "
            f"the quotes before you publish.{labels}"
        )
    return (
        "E-mail addresses, phone numbers, handles and links are masked; names, street addresses "
        f"and telling details are not.{labels}"
    )

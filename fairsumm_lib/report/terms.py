"""How posts, groups and figures are written, wherever a person reads them."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from typing import TypeAlias
from zlib import crc32

from fairsumm_lib.document import AuditDocument, Document, JudgedGroup, Pick
from fairsumm_lib.phrases import counted, local_time
from fairsumm_lib.read.groups.cells import UNLABELLED
from fairsumm_lib.text.words import readable

Judged: TypeAlias = Document | AuditDocument

_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
# Names that mean nothing without their attribute.
# Of each attribute. There are 50 US states, and a longer table is no longer read.
_LISTED_GROUPS = 60
_VAGUE = re.compile(r"[\d.]+|yes|no|true|false|none|other|unlabelled", re.IGNORECASE)
# In characters: about 120 words, beyond which a post is shortened, and about 50.
_LONG_POST = 700
_OPENING = 300


def shown_text(text: str) -> str:
    """A post as its writer meant it: entities decoded, and nothing that steers a display."""
    return re.sub("\ufffd+", "\ufffd", harmless(readable(text))).strip()


def harmless(text: str) -> str:
    return _CONTROLS.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))


def opening(text: str) -> str | None:
    """The first sentences of a long post that has no excerpt; None if all of it can be shown."""
    if len(text) <= _LONG_POST:
        return None
    from fairsumm_lib.text.sentences import sentences

    first, *rest = sentences(text)
    while rest and len(first + rest[0]) <= _OPENING:
        first += rest.pop(0)
    return first.strip() if rest else None


def quoted(text: str, excerpt: str | None = None) -> str:
    """The post, or its excerpt with a mark at each end that is cut."""
    if not (excerpt := excerpt or opening(text)):
        return shown_text(text)
    before = "" if text.lstrip().startswith(excerpt) else "[…] "
    after = "" if text.rstrip().endswith(excerpt) else " […]"
    return before + shown_text(excerpt) + after


def percent(share: float) -> str:
    """A half is rounded up, as spreadsheets do."""
    return (
        "<1%" if 0 < share < 0.005 else ">99%" if 0.995 <= share < 0.9999 else f"{share + 1e-9:.0%}"
    )


def joined(items: Sequence[str], most: int = 4) -> str:
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def total_posts(result: Judged) -> int:
    """The rows that count in the shares, copies included."""
    dropped = result["input"]["dropped"]
    return result["input"]["kept"] + dropped.get("duplicate", 0) + dropped.get("near_duplicate", 0)


def headline(result: Document) -> str:
    return f"{len(result['selected']):,} of {counted(total_posts(result), 'post')}"


def title(result: Document) -> str | None:
    """What the summary is about, if that is known. Several share the `--title` of their run."""
    part, question = result["part"], result["question"]
    if not part and (given := result["settings"].get("title")):
        return str(given)
    if part and question and question not in part:
        return f"{question} · {part}"
    return part or question


def anchor(result: Document, place: str | int = "") -> str:
    """Several summaries share a page, so each has its own anchors."""
    own = crc32((result["input"]["digest"] + (result["part"] or "")).encode())
    return f"s{own:08x}-{place}".rstrip("-")


def zone_of(result: Document) -> str:
    return result["time_range"].get("timezone") or "UTC"


def moment(iso: str, result: Document) -> str:
    """To the minute, in the result's zone."""
    return local_time(datetime.fromisoformat(iso), zone_of(result))[:16]


def has_groups(result: Judged) -> bool:
    return len(result["groups"]) > 1


def group_label(group: JudgedGroup, result: Judged) -> str:
    """The name with its attribute, wherever there are several. Histories know a group by it."""
    several = len({each["attribute"] for each in result["groups"]}) > 1
    name = group["name"]
    return f"{group['attribute']}: {name}" if several or name.isdigit() else name


def group_names(result: Judged) -> list[str]:
    """Each group's name, with its attribute only where the name alone would not do."""
    uses = Counter(group["name"] for group in result["groups"])
    return [
        group_label(group, result)
        if uses[group["name"]] > 1 or _VAGUE.fullmatch(group["name"])
        else group["name"]
        for group in result["groups"]
    ]


def listed_groups(result: Judged) -> list[int]:
    """The places of those that tables and charts show: each attribute's largest, and any that
    has a quote or missed its due."""
    seen: Counter[str] = Counter()
    places = []
    for at, group in enumerate(result["groups"]):
        seen[group["attribute"]] += 1
        if seen[group["attribute"]] <= _LISTED_GROUPS or group["selected"] or not group["fair"]:
            places.append(at)
    return places


def unlisted(result: Judged) -> str:
    """Empty if all groups are listed."""
    rest = len(result["groups"]) - len(listed_groups(result))
    said = f"Not shown: {counted(rest, 'smaller group')} without a quote. result.json has them all."
    return said if rest else ""


def others_of(own: int, result: Document) -> str:
    """Whom the group at this place is compared with."""
    groups = result["groups"]
    others = [
        name
        for at, (group, name) in enumerate(zip(groups, group_names(result), strict=True))
        if group["attribute"] == groups[own]["attribute"]
        and at != own
        and group["name"] != UNLABELLED
    ]
    return others[0] if len(others) == 1 and not groups[own]["multi"] else "the rest"


def similar(pick: Pick) -> str:
    """The number of posts that it stands for."""
    return f"{'about ' if pick.get('similar_is_estimate') else ''}{pick['similar']:,}"


def attributes(result: Document) -> list[tuple[str, list[int]]]:
    """Each attribute's question or name, and the places of its groups."""
    places: dict[str, list[int]] = {}
    for at, group in enumerate(result["groups"]):
        places.setdefault(group["attribute"], []).append(at)
    return [(result.get("wordings", {}).get(name, name), own) for name, own in places.items()]


def byline(pick: Pick, result: Document) -> str:
    inferred = f" (inferred, {pick['confidence']:.0%} sure)" if pick["inferred"] else ""
    prefix = f"{result['groups'][0]['attribute']}: " if pick["group"].isdigit() else ""
    return f"{prefix}{pick['group']}{inferred}"


def by_group(counts: list[int | None], result: Document) -> str:
    """The groups that have any of these counts."""
    pairs = zip(group_names(result), counts, strict=True) if has_groups(result) else []
    said = [f"{name}\u00a0({count:,})" for name, count in pairs if count]
    if rest := said[_LISTED_GROUPS:]:
        said[_LISTED_GROUPS:] = [counted(len(rest), "more group")]
    return " · ".join(said)

"""Which rows one summary covers: a time range, and one value of `--by`."""

from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.errors import InputError, NoPosts
from fairsumm_lib.phrases import local_time
from fairsumm_lib.read.columns.times import parse_moment, parse_span
from fairsumm_lib.read.posts import File, Rows
from fairsumm_lib.read.records import UNANSWERED
from fairsumm_lib.read.remarks import KEEP_PRIVATE
from fairsumm_lib.settings.reading import MOST_PARTS
from fairsumm_lib.settings.section import Section
from fairsumm_lib.settings.summary import IngestSettings
from fairsumm_lib.tables.arrays import Array
from fairsumm_lib.tables.shards import Map
from fairsumm_lib.text.spelling import canonical, spellings


class Scope(Section):
    """The settings of the ingest stage."""

    duplicates: str
    since: datetime | None = None
    until: datetime | None = None
    # Which question it is about, if there are several.
    question: str | None = None
    # The value of `--by`, and those of the other summaries.
    part: str | None = None
    others: tuple[str, ...] = ()
    # Rows that belong to no summary are counted once, with the first.
    first: bool = True

    @property
    def title(self) -> str | None:
        """What tells this summary from the others of its run."""
        names = [self.question, "(blank)" if self.part == "" else self.part]
        return " · ".join(filter(None, names)) or None

    def describe(self, zone: str = "UTC") -> str:
        ends = (("from", self.since), ("until", self.until))
        return " ".join(f"{word} {local_time(end, zone)}" for word, end in ends if end)

    def reasons(self, table: pa.Table) -> pa.Array:
        """Why each row is out of the time range, or null."""
        times = table["time"].combine_chunks()
        reasons = pa.nulls(len(times), pa.string())
        for bound, outside in ((self.since, pc.less), (self.until, pc.greater_equal)):
            if bound:
                beyond = outside(times, pa.scalar(bound, times.type))
                reasons = pc.if_else(beyond, "outside_time_range", reasons)
                reasons = pc.if_else(times.is_null(), "no_time", reasons)
        return reasons

    def asked(self, table: pa.Table) -> Array:
        """Which rows are of this summary's own part and time range."""
        in_time = self.reasons(table).is_null().to_numpy(zero_copy_only=False)
        return np.asarray(in_time & self.model_copy(update={"first": False}).owns(table))

    def owns(self, table: pa.Table) -> Array:
        """Which rows this summary accounts for, kept or dropped."""
        if self.part is None:
            return np.ones(table.num_rows, bool)
        parts = pc.dictionary_encode(table["part"].combine_chunks(), "encode")
        own, others = canonical(self.part), set(map(canonical, self.others))
        keys = [value and canonical(value) for value in parts.dictionary.to_pylist()]
        owned = np.array([key == own or (self.first and key not in others) for key in keys], bool)
        return np.asarray(owned[parts.indices.to_numpy()])


def time_range(settings: IngestSettings, now: datetime | None = None) -> Scope:
    since = parse_moment(settings.since) if settings.since else None
    until = parse_moment(settings.until) if settings.until else None
    if settings.window:
        span = parse_span(settings.window)
        try:
            until = until or (since + span if since else now or datetime.now(UTC))
            since = until - span
        except OverflowError:
            raise InputError(f"--window {settings.window} is too long; shorten it.") from None
    if since and until and since >= until:
        raise InputError("--since must be earlier than --until; the range holds no time.")
    return Scope(duplicates=settings.duplicates, since=since, until=until)


def split_by_part(files: Sequence[File], scope: Scope, run: Map) -> list[Scope]:
    """One scope for each value of `--by` that has posts in the time range, largest first."""
    shards = Rows.joined(file.rows for file in files).parts
    names = spellings(sum(run(partial(_count_parts, scope), shards), Counter()))
    if len(names) > MOST_PARTS:
        raise InputError(
            f"--by would make {len(names):,} summaries, and the limit is {MOST_PARTS}. Name a "
            "column with fewer values, or narrow the input with --where."
        )
    parts = list(names.values())
    return [
        scope.model_copy(
            update={"part": part, "others": (*parts[:at], *parts[at + 1 :]), "first": at == 0}
        )
        for at, part in enumerate(parts)
    ] or [scope]


def silent_parts(files: Sequence[File], scopes: Sequence[Scope]) -> list[str]:
    """The values of `--by` whose rows hold no answer."""
    counts = Counter[str]()
    for table in (file.dropped.load() for file in files if len(file.dropped)):
        table = table.filter(pc.is_in(table["reason"], UNANSWERED))
        counts.update(
            filter(None, table["part"].filter(scopes[0].reasons(table).is_null()).to_pylist())
        )
    heard = {canonical(scope.part or "") for scope in scopes}
    return [name for key, name in spellings(counts).items() if key not in heard]


def has_posts(files: Sequence[File], scope: Scope) -> bool:
    parts = (part for file in files for part in file.rows.parts)
    return any(scope.reasons(part.load("time")).null_count for part in parts)


def _count_parts(scope: Scope, posts: Rows) -> Counter[str]:
    table = posts.load("part", "time").filter(posts.passage == 0)
    return Counter(table["part"].filter(scope.reasons(table).is_null()).to_pylist())


def nothing_left(scope: Scope, dropped: dict[str, int]) -> NoPosts:
    reasons = ", ".join(f"{n:,} {reason.replace('_', ' ')}" for reason, n in dropped.items())
    if not dropped:
        return NoPosts("The input holds no posts. Check that it has rows below its header.")
    fix = "Check --text and --where."
    if "outside_time_range" in dropped or "no_time" in dropped:
        fix = f"The time range runs {scope.describe()}; widen it, or check --time."
    if "private" in dropped:
        fix = KEEP_PRIVATE if len(dropped) == 1 else f"{fix} Some posts are private. {KEEP_PRIVATE}"
    error = NoPosts(f"No posts are left to summarize (rows dropped: {reasons}). {fix}")
    error.dropped = dropped
    return error

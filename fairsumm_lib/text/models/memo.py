"""What each model answered to each text, so that a later run pays only for what is new.

The texts themselves are not kept, only their digests.
"""

import json
import os
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TypeVar

from xxhash import xxh3_128_digest

from fairsumm_lib.text.models.progress import Progress, tell

# Of the cache's file.
_FORMAT = 2
# Another run holds the lock only while it writes one batch.
_LOCK_SECONDS = 5.0
# A text, or several that are read together.
Item = TypeVar("Item", str, tuple[str, ...])


def cache_file() -> Path:
    usual = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache", "fairsumm")
    return Path(os.environ.get("FAIRSUMM_CACHE") or usual, "answers.sqlite").expanduser()


def key_of(*facts: object) -> bytes:
    return xxh3_128_digest(json.dumps(facts).encode())


def erase_answers(posts: Iterable[int]) -> None:
    """A language model's replies on the posts with these `exact` hashes, and all answers of the
    pretrained models, which cannot be traced to a post and cost nothing to make again."""
    if not cache_file().exists():
        return
    with closing(Answers(cache_file())) as kept:
        is_erased = kept.erase(posts)
    for path in [] if is_erased else cache_file().parent.glob(f"{cache_file().name}*"):
        path.unlink(missing_ok=True)


def remembered(
    source: Sequence[str] | None,
    items: Sequence[Item],
    answer: Callable[[list[Item]], Sequence[bytes | None]],
    *,
    doing: str,
    batches: Callable[[list[Item]], list[list[Item]]],
) -> list[bytes | None]:
    """`source` is all that an answer depends on besides its item; without it, none is kept. Nor is
    an answer of None. `batches` cuts up the new items, which it gets from the shortest up."""
    keys = {item: key_of(source, item) for item in items}
    found: dict[Item, bytes | None] = {}
    with closing(Answers(cache_file() if source else None)) as kept:
        found |= {item: own for item, key in keys.items() if (own := kept.get(key)) is not None}
        new = sorted(keys.keys() - found.keys(), key=lambda item: (size_of(item), item))
        with Progress(total=sum(map(size_of, new)), desc=doing) as progress:
            for number, batch in enumerate(batches(new) if new else []):
                found |= zip(batch, answer(batch), strict=True)
                rows = [(keys[item], found[item]) for item in batch if found[item] is not None]
                kept.put(rows)
                if number:
                    progress.update(sum(map(size_of, batch)))
                else:
                    # It had to wait for the model, which says nothing of the time that is left.
                    progress.reset(progress.total - sum(map(size_of, batch)))
    return [found[item] for item in items]


def size_of(item: Item) -> int:
    """In bytes, which tell the work in any script about as well as words do in English."""
    return len("".join(item).encode())


class Answers:
    """The cache only saves work, so after a fault the run goes on without it."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self.database: sqlite3.Connection | None = None
        if path:
            with self._tolerating():
                path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                self.database = database = sqlite3.connect(path, timeout=_LOCK_SECONDS)
                version = database.execute("PRAGMA user_version").fetchone()[0]
                if version > _FORMAT:
                    raise sqlite3.DatabaseError("a newer fairsumm wrote it")
                if not version:
                    database.execute(
                        "CREATE TABLE IF NOT EXISTS answers (key BLOB PRIMARY KEY, answer)"
                    )
                    database.execute(f"PRAGMA user_version = {_FORMAT}")
                database.execute(
                    "CREATE TABLE IF NOT EXISTS sources (post, key, PRIMARY KEY (post, key))"
                )

    def get(self, key: bytes) -> bytes | None:
        with self._tolerating():
            query = "SELECT answer FROM answers WHERE key = ?"
            if self.database and (row := self.database.execute(query, [key]).fetchone()):
                return bytes(row[0])
        return None

    def put(
        self, rows: Sequence[tuple[bytes, bytes | None]], sources: Iterable[tuple[int, bytes]] = ()
    ) -> None:
        """`sources` are the hashes of posts, each with the key of an answer that rests on it."""
        if self.database:
            with self._tolerating(), self.database:
                self.database.executemany("REPLACE INTO answers VALUES (?, ?)", rows)
                pairs = [(f"{post:x}", key) for post, key in sources]
                self.database.executemany("REPLACE INTO sources VALUES (?, ?)", pairs)

    def erase(self, posts: Iterable[int]) -> bool:
        """Whether it could."""
        if self.database:
            with self._tolerating():
                with self.database:
                    of_post = (
                        "DELETE FROM sources WHERE key IN (SELECT key FROM sources WHERE post = ?)"
                    )
                    self.database.executemany(of_post, [[f"{post:x}"] for post in posts])
                    self.database.execute(
                        "DELETE FROM answers WHERE key NOT IN (SELECT key FROM sources)"
                    )
                # Or the freed pages would still hold them.
                self.database.execute("VACUUM")
        return self.database is not None

    def close(self) -> None:
        if self.database:
            self.database.close()
        self.database = None

    @contextmanager
    def _tolerating(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error) as error:
            self.close()
            cause = str(getattr(error, "strerror", None) or error).rstrip(".")
            tell(
                f"Going on without the cache {self.path}: {cause}. To keep new answers for a later "
                "run, delete it, or name another folder for it in FAIRSUMM_CACHE."
            )

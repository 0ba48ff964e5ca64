"""Tables named by their content, and records that say which tables a stage made."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from threading import Lock
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from cachetools import LRUCache, cached
from xxhash import xxh3_128_hexdigest

from fairsumm_lib.errors import InputError
from fairsumm_lib.read.files.folders import STORE_MARKER
from fairsumm_lib.settings.job import DEFAULT_STORE
from fairsumm_lib.store.locks import locked
from fairsumm_lib.tables.folder import Folder
from fairsumm_lib.tables.output import Output, Tables
from fairsumm_lib.tables.shards import Map
from fairsumm_lib.tables.stored import (
    FORMAT_VERSION,
    VERSION_KEY,
    check_version,
    json_text,
    parquet_bytes,
)

# Stages read the same columns many times over. A digest names its content, so none goes stale.
_LOADED: LRUCache[object, pa.Table] = LRUCache(
    256 * 2**20, lambda table: table.get_total_buffer_size() + 4096
)


@dataclass(frozen=True)
class StoredShard:
    folder: Folder
    digest: str
    rows: int

    @property
    def name(self) -> str:
        return table_name(self.digest)

    @cached(_LOADED, key=lambda shard, *columns: (shard.digest, *columns), lock=Lock())
    def load(self, *columns: str) -> pa.Table:
        source = self.folder.path(self.name)
        # A shard is small, so one request for all of it beats several for its parts.
        if self.folder.remote and (content := self.folder.read(self.name)):
            source = pa.BufferReader(content)
        with pq.ParquetFile(source) as file:
            return file.read(list(columns) or None, use_threads=False).replace_schema_metadata()

    def is_intact(self) -> bool:
        content = self.folder.read(self.name)
        return content is not None and xxh3_128_hexdigest(content) == self.digest


def table_name(digest: str) -> str:
    return f"tables/{digest}.parquet"


def coders_name(job: str, reading: str, themes: int | str | None) -> str:
    """`reading` is the key of the settings that tell one post from another."""
    return f"coders/{job}/{reading}{f'-{themes}' if isinstance(themes, int) else ''}.json"


def record_name(key: str) -> str:
    return f"stages/{key}.json"


def digest_of_json(value: Any) -> str:
    return xxh3_128_hexdigest(json.dumps(value, sort_keys=True).encode())


def contents(output: Output) -> dict[str, Any]:
    """A stored output as JSON."""
    tables, facts = output.taken_apart()
    listed = {
        name: [{"digest": s.digest, "rows": s.rows} for s in shards if isinstance(s, StoredShard)]
        for name, shards in tables.items()
    }
    return {"tables": listed, "facts": facts}


@dataclass(frozen=True)
class Store:
    folder: Folder

    @staticmethod
    def at(path: str | None) -> "Store":
        return Store(Folder(path or DEFAULT_STORE))

    @contextmanager
    def in_use(self) -> Iterator["Store"]:
        """Create the store if need be, and keep `clean` out while a run uses it."""
        try:
            self.raise_version()
        except (FileExistsError, NotADirectoryError, PermissionError) as error:
            raise InputError(
                f"Cannot use {self.folder.shown()} as the store: {error.strerror or error}. Name "
                "another folder with --store."
            ) from None
        with self.lock("use", shared=True):
            yield self

    def raise_version(self) -> None:
        """This keeps out older releases, which would bring forgotten posts back."""
        if (self.read_json(STORE_MARKER) or {}).get("format_version") != FORMAT_VERSION:
            self.write_json(STORE_MARKER, {})

    def check_exists(self) -> None:
        if self.folder.read(STORE_MARKER) is None:
            raise InputError(
                f"{self.folder.shown()} is not a fairsumm store. Name one with --store."
            )
        self.read_json(STORE_MARKER)

    def lock(self, name: str, **options: bool) -> Any:
        if self.folder.remote:
            return nullcontext(False)
        return locked(self.folder.path(f".{name}.lock"), **options)

    def keep(self, table: pa.Table) -> StoredShard:
        content = parquet_bytes(table)
        shard = StoredShard(self.folder, xxh3_128_hexdigest(content), table.num_rows)
        # No need to wait for the disk: a table is checked against its name before it is reused.
        self.folder.write_all({shard.name: content}, durable=False)
        return shard

    def remember(self, key: str, stage: str, output: Output) -> None:
        made = contents(output)
        self.write_json(record_name(key), {"stage": stage, **made, "check": digest_of_json(made)})

    def recall(self, key: str, run: Map) -> tuple[Tables, dict[str, Any]] | None:
        """The tables and facts under this key, unless any part is missing or damaged."""
        record = self.read_json(record_name(key)) or {}
        made = {name: record.get(name) for name in ("tables", "facts")}
        if record.get("check") != digest_of_json(made):
            return None
        tables = {
            name: [StoredShard(self.folder, **shard) for shard in shards]
            for name, shards in record["tables"].items()
        }
        shards = {shard for each in tables.values() for shard in each}
        return (tables, record["facts"]) if all(run(StoredShard.is_intact, shards)) else None

    def write_json(self, name: str, value: dict[str, Any]) -> None:
        content = json_text({**value, "format_version": FORMAT_VERSION})
        self.folder.write_all({name: content.encode()})

    def read_json(self, name: str) -> dict[str, Any] | None:
        """None if the file is missing or damaged."""
        content = self.folder.read(name)
        try:
            value = json.loads(content or b"")
            version = int(value["format_version"])
        except (ValueError, KeyError, TypeError):
            return None
        check_version(version, self.folder.shown(name))
        return dict(value)

    def read_table(self, name: str) -> pa.Table | None:
        """None if the file is missing or damaged."""
        content = pa.BufferReader(self.folder.read(name) or b"")
        try:
            table = pq.ParquetFile(content, page_checksum_verification=True).read()
            version = int(table.schema.metadata[VERSION_KEY])
        except (pa.ArrowException, OSError, ValueError, KeyError, TypeError):
            return None
        check_version(version, self.folder.shown(name))
        return table

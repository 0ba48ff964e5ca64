"""One task for each input file, so that a growing folder reads only what is new."""

from collections.abc import Sequence

from fairsumm.tasks.cache import Cache, Made
from fairsumm.tasks.stage_task import stage_task
from fairsumm_lib.errors import InputError, StillWriting
from fairsumm_lib.ingest.read import FileSettings
from fairsumm_lib.ingest.read import read as read_file
from fairsumm_lib.ingest.settling import Watch
from fairsumm_lib.outputs.posts import File
from fairsumm_lib.reading.files.sources import Source, digest_of, find_sources
from fairsumm_lib.store.keys import cache_key


class Reader:
    """Reads a run's files, and remembers what there is to say about them."""

    def __init__(self, cache: Cache, sources: Sequence[Source]) -> None:
        self.cache, self.sources = cache, sources
        self.notices: list[str] = []
        self.unfinished: list[StillWriting] = []
        self.reused: list[bool] = []

    def __call__(self, settings: FileSettings) -> list[File]:
        def attempt(source: Source) -> File | None:
            try:
                return read(self, source, settings)
            except StillWriting as error:
                self.unfinished.append(error)
                self.notices.append(f"{error}, so this run leaves it out.")
                return None

        files = [file for file in self.cache.together(attempt, self.sources) if file]
        if not files:
            raise InputError(f"{self.unfinished[0]}. Run again when it is complete.")
        record = self.cache.ledger.stage("ingest")
        record["files_read"], record["files_reused"] = map(self.reused.count, (False, True))
        return files


@stage_task
def read(reader: Reader, source: Source, settings: FileSettings) -> Made[File]:
    cache = reader.cache
    watch = Watch(source, *(find_sources([settings.join])[0] if settings.join else []))
    key = cache_key("read", [settings, source.name, digest_of(source)])

    def compute() -> File:
        # Inside, so that half a file is never stored under the digest of another half.
        with watch.unchanged():
            return cache.on_one_worker(read_file, source, settings, cache.space.keep)

    made = cache.get("ingest", File, key, compute)
    reader.notices += watch.notices
    reader.reused.append(made.cached)
    return made

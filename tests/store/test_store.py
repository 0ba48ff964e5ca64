from datetime import UTC, datetime, timedelta

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from fairsumm_lib import InputError
from fairsumm_lib.read.files.folders import STORE_MARKER
from fairsumm_lib.report.forms import Forms, Report
from fairsumm_lib.store.clean import clean
from fairsumm_lib.store.runs import Run
from fairsumm_lib.store.store import Store
from fairsumm_lib.tables.folder import TEMPORARY, Folder
from fairsumm_lib.tables.shards import map_in_threads
from fairsumm_lib.tables.stored import VERSION_KEY


def files_of(folder):
    return {
        str(f.relative_to(folder)) for f in folder.rglob("*") if f.is_file() and f.suffix != ".lock"
    }


@pytest.fixture
def store(tmp_path):
    """Three runs that share one stage and have one each of their own."""
    with Store(Folder(str(tmp_path))).in_use() as opened:
        for key in "0123":
            opened.remember(
                key * 32, "select", Report(Forms.of(pa.table({"x": [key]}), opened.keep), {}, False)
            )
        for key in "123":
            run = Run(opened, "job", datetime.now(UTC))
            run.save({"result.json": key.encode()}, ["0" * 32, key * 32])
            run.become_latest()
    return opened


def recalled(store):
    return "".join(key for key in "0123" if store.recall(key * 32, map_in_threads))


def test_a_record_that_was_tampered_with_is_a_miss(store, tmp_path):
    record = tmp_path / "stages" / f"{'1' * 32}.json"
    record.write_text(record.read_text().replace('"rows": 1', '"rows": 2'))
    assert recalled(store) == "023"


def test_clean_spares_what_kept_runs_need_and_what_is_not_its_own(store, tmp_path):
    oldest = next(
        f.parent for f in tmp_path.glob("runs/job/2*/result.json") if f.read_text() == "1"
    )
    foreign = [
        oldest / "notes.txt",
        tmp_path / "tables" / "mine.parquet",
        tmp_path / "runs" / "mine.json",
    ]
    for file in [*foreign, tmp_path / "tables" / f"{TEMPORARY}abc"]:
        file.write_text("x")
    before = files_of(tmp_path)
    planned = clean(store, 1, None, dry_run=True)
    assert files_of(tmp_path) == before
    assert clean(store, 1, None, dry_run=False) == planned
    assert before - files_of(tmp_path) == set(planned.files)
    assert (len(planned.runs), recalled(store)) == (2, "03")
    assert all(file.exists() for file in foreign)
    assert not list(tmp_path.rglob(f"{TEMPORARY}*"))


def test_clean_keeps_young_runs_and_always_the_latest(store, tmp_path):
    assert clean(store, 0, timedelta(days=1), dry_run=False).runs == []
    clean(store, 0, None, dry_run=False)
    assert (tmp_path / "runs/job/latest/result.json").read_text() == "3"


def test_clean_waits_for_runs(store):
    with store.in_use(), pytest.raises(InputError, match="A run is using the store"):
        clean(store, 0, None, dry_run=False)


def test_a_newer_format_is_refused_and_left_alone(store, tmp_path):
    pq.write_table(
        pa.table({"x": [1]}).replace_schema_metadata({VERSION_KEY: "99"}), tmp_path / "new.parquet"
    )
    with pytest.raises(InputError, match="format version 99"):
        store.read_table("new.parquet")
    (tmp_path / STORE_MARKER).write_text('{"format_version": 99}')
    before = files_of(tmp_path)
    for use in (store.in_use().__enter__, lambda: clean(store, 0, None, False)):
        with pytest.raises(InputError, match="Upgrade fairsumm"):
            use()
    assert files_of(tmp_path) == before

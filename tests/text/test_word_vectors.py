import threading

import pyarrow as pa
import pytest

from fairsumm_lib.tables.vectors import unit_rows
from fairsumm_lib.text.word_vectors import start_loading, word_vectors


def test_a_plural_means_what_its_singular_does():
    bins, one, bays = unit_rows(word_vectors(pa.array(["bins", "bin", "bays"])))
    assert bins @ one > 0.99 and bins @ bays < 0.3


def test_ctrl_c_while_the_loading_starts_leaves_no_thread_waiting(monkeypatch):
    threads, start = [], threading.Thread.start

    def interrupted(thread):
        thread.daemon = True
        threads.append(thread)
        start(thread)
        raise KeyboardInterrupt

    monkeypatch.setattr("fairsumm_lib.text.word_vectors._load", tuple)
    monkeypatch.setattr(threading.Thread, "start", interrupted)
    # The traceback keeps the pool alive, as it does until a process ends.
    with pytest.raises(KeyboardInterrupt) as _held:
        start_loading.__wrapped__()
    threads[0].join(10)
    assert not threads[0].is_alive()

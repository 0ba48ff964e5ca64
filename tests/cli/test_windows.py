"""What Windows does otherwise, emulated."""

import builtins
import errno
import ntpath
import os
import sys
from types import SimpleNamespace

import pytest

from fairsumm.cli.config import with_relative_paths
from fairsumm.cli.main import main
from fairsumm_lib import InputError, phrases
from fairsumm_lib.report.files.destination import Destination
from fairsumm_lib.tables import folder

WINDOWS = SimpleNamespace(platform="win32")
POSTS = "What's wrong?\nThe bus is always late\nFix the roads first\nPlant trees in town\n"


def test_paths_may_lie_on_two_drives(monkeypatch, tmp_path):
    monkeypatch.setattr(folder, "os", SimpleNamespace(path=ntpath))
    paths = {"input": [r"D:\in\a.csv", r"C:\work\b.csv"]}
    assert with_relative_paths(paths, r"C:\work\review") == {"input": [r"D:\in\a.csv", r"..\b.csv"]}
    monkeypatch.undo()
    monkeypatch.setattr(os.path, "relpath", lambda *_: ntpath.relpath("C:/a", "D:/b"))
    Destination(str(tmp_path / "out"), str(tmp_path / "coded.csv")).check()


@pytest.mark.parametrize(
    ("word", "typed"),
    [
        (r"C:\data\a.csv", r"C:\data\a.csv"),
        ("What's wrong?", '"What\'s wrong?"'),
        ("a&b", '"a&b"'),
        ("Score=7,9", '"Score=7,9"'),
        ('The "new" bus', '"The ""new"" bus"'),
        ("my files\\", '"my files\\\\"'),
        ("", '""'),
    ],
)
def test_words_are_quoted_for_cmd(monkeypatch, word, typed):
    monkeypatch.setattr(phrases, "sys", WINDOWS)
    assert phrases.quoted(word) == typed


def test_inspect_prints_double_quotes(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(phrases, "sys", WINDOWS)
    (tmp_path / "a.csv").write_text(POSTS)
    assert main(["inspect", str(tmp_path / "a.csv")]) == 0
    assert """--text "What's wrong?" """ in capsys.readouterr().out


def test_a_file_that_excel_holds_is_named_and_nothing_is_replaced(monkeypatch, tmp_path):
    destination, opened = Destination(str(tmp_path)), open
    destination.write({"report.md": b"old", "summary.csv": b"old"})

    def refusing(path, mode="r", *rest, **options):
        if str(path).endswith("summary.csv") and "+" in mode:
            raise PermissionError(errno.EACCES, "Permission denied", path)
        return opened(path, mode, *rest, **options)

    monkeypatch.setattr(folder, "sys", WINDOWS)
    monkeypatch.setattr(builtins, "open", refusing)
    new = {"report.md": b"new", "summary.csv": b"new"}
    for step in (destination.check, destination.write):
        with pytest.raises(
            InputError, match=r"summary\.csv: Permission denied\. Close it if Excel"
        ):
            step(new)
    with pytest.raises(PermissionError):
        folder.Folder(str(tmp_path)).write_all(new)
    assert (tmp_path / "report.md").read_bytes() == b"old"


def test_a_full_disk_names_the_file_and_the_cure(monkeypatch, tmp_path, capsys):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "a.csv").write_text(POSTS)
    monkeypatch.setattr(os, "fsync", full)
    assert (
        main(["summarize", str(tmp_path / "a.csv"), "-k", "1", "--out", str(tmp_path / "o")]) == 1
    )
    said = capsys.readouterr().err
    assert f"{tmp_path}/o/" in said
    assert ": No space left on device. Free some space" in said


def test_only_training_vectors_needs_gensim(monkeypatch, sample, capsys):
    monkeypatch.setitem(sys.modules, "gensim.models", None)
    assert main(["summarize", str(sample), "--group", "area", "--similarity", "word2vec"]) == 2
    assert "needs gensim" in capsys.readouterr().err

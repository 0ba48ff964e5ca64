import pandas as pd
import pytest
from crowds import crowd

from fairsumm_lib import InputError, Settings
from fairsumm_lib.request import Request
from fairsumm_lib.settings.studies import Comparison, NoisePlan
from fairsumm_lib.steps import Steps
from fairsumm_lib.studies.compare import compare
from fairsumm_lib.studies.data_sets import find_data_sets
from fairsumm_lib.studies.noise import noise
from fairsumm_lib.studies.reproduce import printed_rows, reproduce
from fairsumm_lib.studies.runner import Runner
from fairsumm_lib.tables.shards import Workspace

FRAME = crowd({"a": 30, "b": 20, "c": 10})


def test_a_comparison_shares_its_stages_and_survives_a_failing_method(monkeypatch, tmp_path):
    def broken(*_):
        raise RuntimeError("out of order")

    monkeypatch.setattr("fairsumm_lib.select.methods.luhn.rank", broken)
    grid = Comparison(
        methods=["luhn", "lexrank", "fairsumm"], notions=["none", "equal"], sizes=[6, 9]
    )
    started = []
    study = compare(
        Request.of(FRAME, Settings()), grid, Runner(Steps(Workspace(announce=started.append)))
    )
    assert started.count("similarity") == started.count("clustering") == 1
    (tmp_path / "table.parquet").write_bytes(study.files()["comparison.parquet"])
    table = pd.read_parquet(tmp_path / "table.parquet")
    assert len(table) == 3 * 4 * 2
    assert list(table.error.notna()) == list(table.method == "luhn")
    equal = table[(table.fairness == "equal") & table.error.isna()]
    assert (equal["selected:c"] == equal.k / 3).all()
    assert set(equal["marks:a"]) == {"#†"}


@pytest.mark.slow
def test_noise_is_judged_on_the_true_labels():
    request = Request.of(
        crowd({"a": 80, "b": 20}), Settings(k=10, fairness="equal", method="random")
    )
    study = noise(request, NoisePlan(rates=[0.1, 0.5], trials=30), Runner(Steps()))
    clean, some, half = study.rows
    assert (clean["selected:b"], clean["fair_equal"]) == (5, 1)
    assert (
        half["selected:b:low"]
        < half["selected:b"]
        < half["selected:b:high"]
        < some["selected:b"]
        < 5
    )
    assert half["selected:a"] + half["selected:b"] == pytest.approx(10)
    assert study.plot.startswith(b"\x89PNG")


@pytest.mark.slow
def test_reproduce_has_a_row_for_every_printed_one(tmp_path):
    names = {"Claritin": "ab", "METOO": "ab", "US-Election": "abc"}
    for name, groups in names.items():
        frame, folder = (
            crowd(dict(zip(groups, (60, 40, 20), strict=False))),
            tmp_path / "Dataset" / name,
        )
        (folder / "Test_Summaries").mkdir(parents=True)
        (folder / "input.txt").write_text("\n".join(map("<||>".join, frame.to_numpy())))
        (folder / "Test_Summaries" / "1.txt").write_text("\n".join(frame.text[::5]))
    study = reproduce(find_data_sets(str(tmp_path)), {}, NoisePlan(trials=2), Runner(Steps()))
    printed = [row for row in study.rows if row["printed_counts"]]
    assert len(printed) == len(printed_rows())
    for row in printed:
        assert (row["error"] == "not run") == row["method"].startswith("summarunner")
        assert row["error"] or 0 < row["rouge1_f"] < 1
        assert row["fairness"] != "no-adverse-impact" or row["counts"] == row["printed_counts"]
    with pytest.raises(InputError, match=r"Claritin/input\.txt"):
        find_data_sets(str(tmp_path / "Dataset" / "METOO"))

import json

import pandas as pd
import pytest
from crowds import crowd
from offices import all_text

from fairsumm.cli.main import main
from fairsumm_lib import audit, summarize
from fairsumm_lib.report.files.result_files import Reported
from fairsumm_lib.report.trend import entry_of

pytestmark = pytest.mark.usefixtures("prepared_once")
PLANTED = ["quillon", "zebramail", "7946", "0958", "wombatfan", "marmotblog", "astronaut", "okapi"]


def planted():
    """A theme and a campaign made of contact details, and a group of two."""
    details = "quillon@zebramail.org 020 7946 0958 @wombatfan https://a.org/#marmotblog"
    reasons = ["ferry", "pier", "ticket", "harbour", "cabin", "deck", "crew", "queue", "storm"]
    texts = [f"{a} {b}: {details} {b}ing {a}s" for a, b in zip(reasons, reasons[::-1], strict=True)]
    frames = [
        crowd({"a": 30, "b": 20}),
        pd.DataFrame({"group": "c", "text": texts + [f"Save the pool! {details}"] * 15}),
        pd.DataFrame({"group": "Astronaut", "text": ["Rockets are loud", "Rockets cost a lot"]}),
    ]
    frame = pd.concat(frames, ignore_index=True)
    return frame.assign(id=[f"okapi{n}@example.org" for n in frame.index])


def leaks(*outputs):
    return [word for word in PLANTED if word in " ".join(map(str, outputs)).lower()]


@pytest.mark.parametrize("options", [["--fairness", "equal"], ["--quota", "astronaut=1"]])
def test_no_output_holds_a_planted_detail(options, tmp_path, capsys):
    source, out = tmp_path / "okapi@example.org.csv", tmp_path / "out"
    planted().to_csv(source, index=False)
    command = ["summarize", source, "-k", 16, "--group", "group", "--compare-groups", *options]

    def outputs(*more):
        arguments = [*command, "--out", out, "--coded", out / "coded.csv", *more]
        assert main(list(map(str, arguments))) == 0
        tables = [pd.read_parquet(path).to_csv() for path in out.glob("*.parquet")]
        files = [all_text(p.read_bytes()) for p in out.glob("[!.]*") if p.suffix != ".parquet"]
        return [*tables, *files, *capsys.readouterr()]

    assert leaks(*outputs()) == PLANTED
    assert "Add --redact" in json.loads((out / "result.json").read_text("utf-8"))["notices"][-1]
    assert leaks(*outputs("--redact")) == []


def test_a_result_and_its_artifacts_are_masked_but_count_the_same():
    plain, safe = (
        summarize(planted(), group="group", k=16, fairness="equal", redact=redact)
        for redact in (False, True)
    )
    report, frames = Reported.of(safe._summary).report, (safe.posts, safe.groups, safe.dropped)
    tables = [frame.to_csv() for frame in (*frames, safe.coded)]
    assert not leaks(safe, safe.notices, entry_of(safe.to_dict()), *tables)
    assert not leaks(report.markdown, report.chart, report.html)
    assert list(safe.posts.row) == list(plain.posts.row)
    assert list(safe.groups.name) == ["a", "c", "b", "Hidden group 1"]
    assert "'Hidden group 1'" in " ".join(safe.notices)
    assert set(safe.coded.pick.dropna()) == set(safe.posts.id) <= set(safe.coded.id)
    assert safe.coded.id.is_unique
    assert "exposure" not in safe.to_dict()


def test_a_heading_with_a_piece_of_an_address_gives_way_to_its_number(tmp_path):
    (tmp_path / "themes.csv").write_text("name\nQuillon and ferry\nZebramail\nPark\n")
    result = summarize(planted(), group="group", themes=tmp_path / "themes.csv", redact=True)
    labels = [theme["label"] for theme in result.to_dict()["themes"]]
    assert labels == ["other", "Theme 1", "Theme 2", "Park"]
    assert not leaks(result.posts.to_csv(), result.coded.to_csv())


def test_an_audit_is_masked():
    frame = planted()
    lines = [*frame.id[-20::6], frame.id.iloc[-1], "Write to quillon@zebramail.org"]
    assert leaks(audit(frame, lines, group="group").to_dict()) == PLANTED
    assert not leaks(audit(frame, lines, group="group", redact=True).to_dict())


def test_a_rare_combination_is_hidden_though_its_groups_are_large():
    frame = crowd({"a": 20, "b": 20}).assign(age=["young"] * 19 + ["old"] * 21)
    result = summarize(frame, group=["group", "age"], k=6, pin="n19", redact=True)
    assert set(result.groups.name) == {"a", "b", "young", "old"}
    assert result.posts.set_index("id").group["n19"] == "[hidden]"
    assert set(result.coded.group) == {"a / young", "b / old", "[hidden]"}


def test_many_posts_by_few_authors_are_a_small_group():
    frame = crowd({"a": 20, "b": 10}).assign(who=[*range(20), *[98, 99] * 5])
    result = summarize(frame, group="group", author="who", k=4, redact=True)
    assert list(result.groups.name) == ["a", "Hidden group 1"]


def test_one_part_does_not_name_a_group_that_another_hides():
    frame = crowd({"a": 20, "astronaut": 2}).assign(ask=["Why?"] * 10 + ["How?"] * 12)
    results = summarize(frame, by="ask", group="group", k=4, quota={"astronaut": 1}, redact=True)
    assert not all(result.fair for result in results)
    assert not leaks(*(result.to_dict() for result in results))


def test_a_small_part_is_hidden():
    frame = crowd({"a": 20}).assign(team=["large"] * 18 + ["astronaut"] * 2)
    results = summarize(frame, by="team", k=2, redact=True)
    assert not leaks(*(result.to_dict() for result in results))
    assert "large" in [result.to_dict()["part"] for result in results]


def test_the_ids_that_we_make_are_not_taken_for_phone_numbers(sample):
    posts = pd.read_csv(sample)[["text"]]
    plain, redacted = (summarize(posts, k=4, redact=redact).coded for redact in (False, True))
    assert list(redacted.id) == list(plain.id)

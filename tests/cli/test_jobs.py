"""What `serve` decides without a Prefect server: schedules, start-up checks and the pages."""

import http.client
from datetime import UTC, datetime

import pytest
from crowds import crowd
from processes import write_settled

from fairsumm.cli.checks import check_options, rehearse
from fairsumm.cli.config import Job, jobs_of
from fairsumm.cli.main import main
from fairsumm.cli.pages import pages
from fairsumm.cli.schedule import Schedule
from fairsumm.tasks.artifacts import key_of
from fairsumm_lib import InputError
from fairsumm_lib.store.disk import Folder
from fairsumm_lib.store.runs import Run
from fairsumm_lib.store.store import Store


@pytest.mark.parametrize(
    ("cron", "message"),
    [
        ("0 0 7 * * *", "would count seconds"),
        ("0 0 7 * * 1", "would count seconds"),
        ("0 */5 * * * *", "would count seconds"),
        ("0 7 31 2 *", "never fires"),
        ("every morning", "not a schedule"),
    ],
)
def test_a_schedule_that_cannot_be_meant_is_refused(cron, message):
    with pytest.raises(InputError, match=message):
        Schedule.of(Job({"cron": cron}))


def test_slots_keep_their_hour_when_the_clocks_change():
    schedule = Schedule.of(Job({"cron": "0 7 * * *", "timezone": "Europe/Berlin"}))
    slots = schedule.between(datetime(2025, 3, 29, tzinfo=UTC), datetime(2028, 3, 29, tzinfo=UTC))
    assert ([slot.hour for slot in slots[:2]], len(slots)) == ([6, 5], 1096)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--group gruop", "no column 'gruop'"),
        ("--window 24h", "time"),
        ("--themes missing.csv", "missing.csv"),
        ("--notify slak://T0KEN", "not an address"),
        ("--notify ${NOT_SET}", "NOT_SET"),
        ("--retain soon", "--retain"),
        ("--out mine", "did not write"),
    ],
)
def test_serve_checks_a_job_before_it_starts_anything(
    options, message, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delattr("fairsumm.cli.serve.connection")
    crowd({"a": 9, "b": 6}).to_csv("posts.csv", index=False)
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "report.html").write_text("My own")
    assert main(["serve", "posts.csv", "--cron", "0 7 * * *", *options.split()]) == 2
    said = capsys.readouterr().err
    assert (message in said, said.count("\n"), "T0KEN" in said) == (True, 1, False)


def test_the_check_passes_a_stray_file_and_an_exclusion_in_an_older_one(tmp_path):
    posts = crowd({"a": 9, "b": 6})
    write_settled(posts[::2], tmp_path / "1.csv")
    posts[1::2].to_csv(tmp_path / "2.csv", index=False)
    (tmp_path / "3.csv").write_text("item,price\nbread,2\n")
    job = Job({"input": [str(tmp_path)], "group": "group", "exclude": ["n0"], "k": 3})
    assert rehearse(check_options(job), skips=True) == []
    with pytest.raises(InputError, match=r"3\.csv has no column 'group'"):
        rehearse(check_options(job), skips=False)


@pytest.mark.parametrize(("given", "read"), [("5", 5), ('"5"', 5), ('"own.csv"', "{}/own.csv")])
def test_themes_in_a_config_file_are_a_number_or_a_file_beside_it(given, read, tmp_path):
    (tmp_path / "job.toml").write_text(f"themes = {given}")
    (job,) = jobs_of({"config": str(tmp_path / "job.toml")})
    assert job.settings.themes == (read if read == 5 else read.format(tmp_path))


def test_names_in_any_script_get_keys_of_their_own():
    keys = [key_of(name) for name in ("意見", "投稿", "отзывы", "café", "cafè", "caf")]
    assert len(set(keys)) == 6
    assert all(key.isascii() and key.replace("-", "").isalnum() for key in keys)


def test_the_pages_have_the_reports_and_nothing_else_of_the_store(tmp_path):
    with Store(Folder(str(tmp_path))).in_use() as store:
        runs = [
            Run(store, job, datetime(2025, 3, day, tzinfo=UTC))
            for job, day in (("意見", 1), ("意見", 2), ("unserved", 3))
        ]
        for run in runs:
            files = dict.fromkeys(["report.html", "01-a/report.html"], b"day %d" % run.as_of.day)
            run.save({**files, "result.json": b"{}"}, [])
            run.become_latest()

    with pages({"意見": store}, 0, "https://digest.example.org/team") as address:

        def get(path, host="localhost:80"):
            connection = http.client.HTTPConnection(address.removeprefix("http://"))
            connection.request("GET", path, headers={"Host": host})
            with connection.getresponse() as answer:
                return answer.read().decode() if answer.status == 200 else answer.status

        job = "/%E6%84%8F%E8%A6%8B"
        assert address.startswith("http://127.0.0.1:")
        assert f'href="{job[1:]}/latest/"' in get("/")
        assert all(f'href="{run.id}/report.html"' in get(f"{job}/") for run in runs[:2])
        assert get(f"{job}/latest/") == get(f"{job}/latest/01-a/report.html") == "day 2"
        assert get(f"{job}/{runs[0].id}/report.html", "digest.example.org") == "day 1"
        assert get(f"{job}/latest/", "elsewhere.example.org") == 403
        for path in (
            "/unserved/latest/",
            "/fairsumm-store.json",
            f"{job}/latest/result.json",
            f"{job}/latest/run.json",
            f"{job}/latest/02-b/report.html",
            f"{job}/../unserved/latest/report.html",
            f"{job}/latest/%2e%2e/%2e%2e/unserved/latest/report.html",
        ):
            assert get(path) == 404


@pytest.mark.parametrize("verb", ["summarize", "run", "serve"])
def test_help_shows_a_dozen_options_and_the_way_to_the_rest(verb, capsys):
    shown = []
    for option in ("--help", "--help-all"):
        with pytest.raises(SystemExit):
            main([verb, option])
        shown.append(capsys.readouterr().out)
    short, whole = (text.count("\n  -") for text in shown)
    # Two of them are --help and --help-all.
    assert (10 <= short - 2 <= 13, whole > 50) == (True, True)
    assert f"example:\n  fairsumm {verb} " in shown[0]
    assert f"fairsumm {verb} --help-all" in shown[0]

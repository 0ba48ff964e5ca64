"""One served job on a real Prefect server, as its operator and its readers meet it."""

import json
import os
import re
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace
from uuid import uuid4

import pytest
from inboxes import language_model, mailbox
from jobs import DAYS, run_job
from processes import FAIRSUMM, background, computed, wait_for, write_settled

from fairsumm.tasks.schedule import Schedule
from fairsumm.tasks.upkeep import runs_where
from fairsumm_lib.phrases import local_time
from fairsumm_lib.store.periods import Periods
from fairsumm_lib.store.runs import kept_runs
from fairsumm_lib.store.store import Store

pytestmark = pytest.mark.slow
DAY, HOUR, ZONE = timedelta(days=1), timedelta(hours=1), "Asia/Tokyo"
# Half a day ago, so that the schedule starts no run of its own meanwhile.
SLOT = datetime.now(UTC).replace(minute=0, second=0, microsecond=0) - 12 * HOUR
CRON = f"0 {(SLOT.hour + 9) % 24} * * *"
# Under its former schedule it had two digests, with a failed run between them.
FORMER = [SLOT - 2 * HOUR - days * DAY for days in (3, 2, 1)]


@pytest.fixture(scope="module")
def job(server, tmp_path_factory):
    folder, name = tmp_path_factory.mktemp("served"), uuid4().hex
    times = [str(SLOT - (1 + row) * HOUR) for row in range(len(DAYS))]
    posts = write_settled(DAYS.assign(time=times), folder / "posts.csv")
    periods = Periods(Store.at(str(folder / "store")), name)
    options = {"group": "group", "window": "24h", "k": 4}
    with (
        mailbox(folder) as mail,
        language_model() as model,
        pytest.MonkeyPatch.context() as patch,
    ):
        for variable, value in (mail.environment | {"OPENAI_BASE_URL": model.url}).items():
            patch.setenv(variable, value)
        patch.setenv("MAIL", mail.url)
        former = {"store": periods.store.folder.root, "name": name, **options}
        former["schedule"] = Schedule(f"0 {FORMER[0].hour} * * *", "UTC")
        for end, file in zip(FORMER, [posts, folder / "gone.csv", posts], strict=True):
            with pytest.raises(ValueError, match="no file") if file != posts else patch.context():
                run_job(file, until=end.isoformat(), **former)
        periods.watch(FORMER[-1])
        options |= {"name": name, "input": "posts.csv", "store": "store", "out": "out"}
        options |= {"llm": "tiny"}
        options |= {"cron": CRON, "timezone": ZONE, "notify": "${MAIL}", "reports_port": 0}
        lines = [f"{option} = {json.dumps(value)}" for option, value in options.items()]
        (folder / "job.toml").write_text("\n".join([*lines, "retain = 3"]))
        log = folder / "log"
        command = [FAIRSUMM, "serve", "--config", folder / "job.toml"]
        with background(command, log, env=os.environ | {"PREFECT_API_URL": server}) as serve:
            wait_for(lambda: mail.messages and not serve.children())
            assert model.messages
            yield SimpleNamespace(folder=folder, name=name, periods=periods, mail=mail, log=log)
    assert "Traceback" not in log.read_text()


def from_the_ui(client, job, **changes):
    """It is run here, which is quicker than in a process of `serve`."""
    from prefect.flow_engine import run_flow
    from prefect.states import Pending

    from fairsumm.flows.summary import summary

    deployment = client.read_deployment_by_name(f"fairsumm-summary/{job.name}")
    run = client.create_flow_run_from_deployment(deployment.id, parameters=changes, state=Pending())
    return run_flow(summary, run, return_type="state")


def test_the_time_that_was_missed_under_another_schedule_is_made_up(job, prefect_api):
    (message,) = job.mail.messages
    assert f"{local_time(SLOT, ZONE)}: 4 of 26" in message["Subject"]
    assert job.periods.read(SLOT).start == FORMER[-1]
    runs = runs_where(prefect_api, name={"like_": job.name}, tags={"all_": ["catch-up"]})
    assert [run.name for run in runs] == [f"{job.name} {local_time(SLOT, ZONE)}"]


def test_the_jobs_own_schedule_holds_and_the_operator_is_told(job, prefect_api):
    from prefect.client.schemas.schedules import CronSchedule

    def deployment():
        return prefect_api.read_deployment_by_name(f"fairsumm-summary/{job.name}")

    before = deployment()
    edit = CronSchedule(cron=f"0 {(SLOT.hour + 2) % 24} * * *")
    prefect_api.update_deployment_schedule(before.id, before.schedules[0].id, schedule=edit)
    wait_for(lambda: "taken back" in job.log.read_text())
    assert [each.schedule for each in deployment().schedules] == [before.schedules[0].schedule]
    assert all(f"`{CRON} ({ZONE})`" in said for said in (job.log.read_text(), before.description))


def test_so_do_its_own_parameters(job, prefect_api):
    from prefect.client.schemas.actions import DeploymentUpdate

    def deployment():
        return prefect_api.read_deployment_by_name(f"fairsumm-summary/{job.name}")

    before, told = deployment(), job.log.read_text().count("taken back")
    edit = DeploymentUpdate(parameters=before.parameters | {"k": 9, "options": {}})
    prefect_api.update_deployment(before.id, edit)
    wait_for(lambda: job.log.read_text().count("taken back") > told)
    after = deployment()
    assert after.parameters == before.parameters
    assert [(s.schedule, s.active) for s in after.schedules] == [
        (before.schedules[0].schedule, True)
    ]


def test_trials_have_the_last_periods_posts_and_change_nothing(job, prefect_api, monkeypatch):
    def published():
        folders = ("out", "store/periods", "store/history", "store/coders")
        return {f: f.read_bytes() for name in folders for f in (job.folder / name).rglob("*.*")}

    wait_for(lambda: job.periods.watched_until() == SLOT)
    before, digest = published(), json.loads((job.folder / "out/result.json").read_bytes())
    for changes in ({}, {"name": "other"}, {"k": 3}):
        state = from_the_ui(prefect_api, job, **changes)
        (result,) = state.result().value
        assert state.name == "Experiment"
        assert {*computed(result)} <= {"select", "evaluate", "report"}
        assert (result["input"], result["time_range"]) == (digest["input"], digest["time_range"])
    assert from_the_ui(prefect_api, job, group="nothing").is_failed()
    assert (published(), len(job.mail.messages)) == (before, 1)


def test_prefect_keeps_the_digests_that_the_store_keeps(job, prefect_api, cli):
    dates = ["--from", FORMER[1].isoformat(), "--to", FORMER[1].isoformat()]
    from_the_ui(prefect_api, job, group="nothing")
    # The failed period is made as it was claimed, under the former schedule.
    assert cli("backfill", "--config", job.folder / "job.toml", *dates)[0] == 0
    runs = runs_where(
        prefect_api, name={"like_": job.name}, state={"type": {"any_": ["COMPLETED"]}}
    )
    digests = {run.name for run in runs if run.state.name != "Experiment"}
    assert digests == {f"{job.name} {local_time(end, ZONE)}" for end in (FORMER[1], SLOT)}
    kept = [each for each in kept_runs(job.periods.store, job.name) if not each.run.experiment]
    assert [each.run.as_of for each in kept] == [SLOT, FORMER[2], FORMER[1]]
    assert len(job.mail.messages) == 1


def test_view_at_leads_to_the_ui_that_shows_every_run(job, server, browser):
    link = re.search(r"View at (\S+)", job.log.read_text())[1]
    assert link.startswith(server.removesuffix("api") + "v2/")
    with browser.new_page() as page:
        page.route(lambda url: "127.0.0.1" not in url, lambda route: route.abort())
        page.goto(link)
        page.get_by_text(f"{job.name} {local_time(SLOT, ZONE)}").first.wait_for(timeout=120_000)


def test_from_an_e_mail_to_the_earlier_digests(job, browser):
    text = job.mail.messages[0].get_body(["html"]).get_content()
    with browser.new_page() as page:
        page.goto(re.search(r'href="(http://127[^"]+)"', text)[1])
        assert f"until {local_time(SLOT, ZONE)[:16]} {ZONE}" in page.text_content("main")
        page.get_by_role("link", name=local_time(FORMER[2], ZONE)).click()
        assert f"Later: {local_time(SLOT, ZONE)}" in page.inner_text("nav")
        page.get_by_role("link", name="All digests").click()
        listed = page.get_by_role("listitem").all_inner_texts()
    assert [item[:20] for item in listed[:3]] == [
        local_time(end, ZONE) for end in (SLOT, FORMER[2], FORMER[1])
    ]

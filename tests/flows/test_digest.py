"""A job over many days: what recipients and Prefect are told, and what is kept from them."""

import json
import re
from http.server import SimpleHTTPRequestHandler
from pathlib import Path
from uuid import uuid4

import pandas as pd
import pytest
from inboxes import mailbox, web_server, webhook
from jobs import DAILY, DAYS, SPOILT, spoil_the_second_day, until, write_days
from offices import all_text
from processes import picks, write_settled

from fairsumm.tasks.artifacts import key_of

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("prefect_api")]


def files_in(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_a_failed_delivery_is_visible_and_made_good_without_sending_twice(
    cli, last_run, all_in_prefect, prefect_api
):
    from prefect.blocks.system import Secret

    write_days([1])
    with mailbox() as mail, webhook() as hook:
        Secret(value=mail.url).save(block := f"mail-{uuid4().hex}")
        command = ["run", "posts", "-k", 4, "--notify", f"block://{block}", "--notify", hook.url]
        hook.refusing = True
        status, out, err = cli(*command)
        assert (status, last_run()["state_name"]) == (1, "DeliveryFailed")
        assert ("4 of 15" in out, "JSON did not take the message" in err) == (True, True)
        hook.refusing, failed = False, last_run()["id"]
        assert cli(*command)[0] == 0
        state = prefect_api.read_flow_run(failed).state
        assert (state.name, "did not take" in state.message) == ("Completed", False)
        assert (len(mail.messages), len(hook.messages)) == (1, 1)

        Path("posts").rename("moved")
        assert cli(*command)[0] == 2
    assert hook.messages[1]["title"].endswith("the run failed")
    assert "There is no file" in mail.messages[1].get_body(["plain"]).get_content()
    stored = b"".join(files_in(".fairsumm").values()).decode(errors="replace")
    assert not re.search("hunter2|T0KEN|team@example", out + err + stored + all_in_prefect())


def test_a_secret_in_a_url_reaches_neither_prefect_nor_a_result(cli, all_in_prefect, tmp_path):
    write_settled(DAYS[["id", "text"]], tmp_path / "texts.csv")
    write_settled(DAYS[["id", "group"]], tmp_path / "people.csv")

    class Signed(SimpleHTTPRequestHandler):
        def do_GET(self):
            super().do_GET() if self.path.endswith("?sig=S3CRET") else self.send_error(403)

    with web_server(Signed) as host:
        texts, people = (f"http://{host}/{name}.csv?sig=S3CRET" for name in ("texts", "people"))
        options = ["--join", people, "--on", "id=id", "-k", 4, "--format", "json"]
        status, out, err = cli("run", texts, *options)
        assert picks(json.loads(out)) == picks(json.loads(cli("summarize", texts, *options)[1]))
        refused = cli("run", f"{texts}2", *options)
    assert (status, refused[0], "denied" in refused[2]) == (0, 2, True)
    stored = b"".join(files_in(".fairsumm").values()).decode(errors="replace")
    assert "S3CRET" not in out + err + refused[2] + stored + all_in_prefect()


def test_a_run_by_hand_skips_bad_input_only_on_request_and_its_state_says_so(cli, last_run):
    write_days([1, 2])
    spoil_the_second_day()
    assert cli("run", *DAILY, *until(2))[0] == 2
    assert cli("run", *DAILY, *until(2), "--on-bad-file", "skip")[0] == 0
    assert last_run()["state_name"] == "InputSkipped"
    assert all(name in last_run()["state"]["message"] for name in SPOILT)


def test_experiments_and_older_periods_neither_publish_nor_notify(cli, prefect_api, last_run):
    from prefect.flow_engine import run_flow

    from fairsumm.flows.summary import summary

    write_days([1, 2, 3])
    latest = Path(".fairsumm/runs/daily/latest")
    with webhook() as hook:
        Path("jobs.toml").write_text(
            f'[jobs.daily]\ninput = "posts"\nwindow = "24h"\nk = 4\nout = "out"\n'
            f'notify = "{hook.url}"'
        )
        job = ["run", "--config", "jobs.toml"]
        cli(*job, *until(2))
        before, given = (files_in("out"), latest.resolve()), last_run()["parameters"]
        assert "hold a later period" in cli(*job, *until(1))[2]
        assert "an experiment" in cli(*job, *until(3), "-k", 3, "--out", "mine")[2]
        assert len(pd.read_csv("mine/summary.csv")) == 3

        deployment = prefect_api.create_deployment(
            prefect_api.create_flow(summary), uuid4().hex, parameters=given
        )

        def from_the_ui(**changes):
            options = given["options"] | {"until": "2025-03-03 07:00"}
            run = prefect_api.create_flow_run_from_deployment(
                deployment, parameters={"options": options, **changes}
            )
            return run_flow(summary, run, return_type="state").name

        assert from_the_ui(k=3, fairness="none") == "Experiment"
        assert ((files_in("out"), latest.resolve()), len(hook.messages)) == (before, 1)
        assert from_the_ui() == "Completed"
        assert (files_in("out") != before[0], len(hook.messages)) == (True, 2)


def test_questions_own_themes_and_redaction_reach_the_artifacts_and_the_message(
    result_of, prefect_api, all_in_prefect
):
    name, address = f"意見{uuid4().hex}", f"{uuid4().hex[:8]}@example.net"
    answers = DAYS.assign(why=DAYS.text + f" or write to {address}", how=list(DAYS.text[::-1]))
    write_settled(answers.drop(columns="text"), Path("posts/1.csv"))
    Path("own.csv").write_text("name,examples\nTransport,bus route fare\nGreen,park tree bench\n")
    with mailbox() as mail:
        Path("job.toml").write_text(
            f'name = "{name}"\ninput = "posts"\ntext = ["why", "how"]\nthemes = "own.csv"\n'
            f'redact = true\nk = 6\nnotify = "{mail.url}"',
            "utf-8",
        )
        results = result_of("run", "--config", "job.toml")
    assert [result["part"] for result in results] == ["why", "how"]
    (message,) = mail.messages
    body = message.get_body(["html"]).get_content()
    assert (message["Subject"].startswith(name), body.count("Transport")) == (True, 6)
    reports = [all_text(part.get_payload(decode=True)) for part in message.iter_attachments()]
    keys = {"key": {"any_": [f"{key_of(f'{name}-{number}')}-summary" for number in (1, 2)]}}
    shown = prefect_api.request("POST", "/artifacts/filter", json={"artifacts": keys}).json()
    assert ["Transport" in each for each in (*reports, *(a["data"] for a in shown))] == [True] * 5
    assert address not in "".join([body, *reports, all_in_prefect()])


@pytest.mark.parametrize(("verb", "name"), [("run", "report.html"), ("noise", "noise.csv")])
def test_a_flow_leaves_the_users_files_alone(verb, name, cli, monkeypatch):
    write_days([1])
    Path(name).write_text("My own")
    refusals = [cli(verb, "posts", "--out", ".")]
    # A run from the UI or a worker has no command line to check it first.
    monkeypatch.setattr("fairsumm.cli.pipeline.check_options", lambda *_: None)
    refusals.append(cli(verb, "posts", "--out", "."))
    assert [(status, "did not write" in err) for status, _, err in refusals] == [(2, True)] * 2
    assert (Path(name).read_text(), Path(".fairsumm/tables").exists()) == ("My own", False)


def test_a_refused_address_is_named_and_not_tried_again(cli, last_run):
    write_days([1])
    with mailbox() as mail:
        mail.replies["gone@example.org"] = "550 No such user"
        command = ["run", *DAILY, *until(1), "--notify", f"{mail.url}&cc=gone@example.org"]
        status, _, err = cli(*command)
        assert (status, "gone@example.org" in err, "next run sends" in err) == (1, True, False)
        assert (cli(*command)[0], mail.delivered) == (0, ["team@example.org"])


def test_under_redact_no_file_name_reaches_prefect_unmasked(cli, all_in_prefect):
    address = f"{uuid4().hex[:8]}@example.net"
    file = write_settled(DAYS[:15], Path(f"posts/from {address}.csv"))
    assert cli("run", file, "--name", "inbox", "--redact", "-k", 3)[0] == 0
    assert cli("run", "posts", "--redact", "--text", "nothing")[0] == 2
    assert address not in all_in_prefect()

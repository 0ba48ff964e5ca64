import hashlib
import json
import logging
import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pandas as pd
import pytest
from inboxes import mailbox, webhook

from fairsumm_lib import InputError
from fairsumm_lib.pipeline import summaries
from fairsumm_lib.report.blocks import Paragraph, Quote, Section
from fairsumm_lib.report.files.result_files import Reported, output_files
from fairsumm_lib.report.render.chat import Limit, as_text
from fairsumm_lib.report.render.message import Message
from fairsumm_lib.request import Request
from fairsumm_lib.settings import Settings
from fairsumm_lib.steps import Steps
from fairsumm_lib.store.clean import Retention, clean_job
from fairsumm_lib.store.forget.plan import _mend
from fairsumm_lib.store.messages import digest
from fairsumm_lib.store.outbox import send_waiting
from fairsumm_lib.store.periods import Period, Periods
from fairsumm_lib.store.recipients import Recipient, Refused, Undelivered, recipients_at
from fairsumm_lib.store.runs import Run, kept_runs
from fairsumm_lib.store.store import Store
from fairsumm_lib.tables.folder import Folder

HOSTILE = (
    "@channel <!here> <@U123> <at>Sam</at> [bank](http://evil.test) <http://evil.test|bank> "
    "<img src=x> 1 < 2"
)
MESSAGE = Message("job", "info", [Quote(HOSTILE, "@everyone")])
DAY = datetime(2025, 3, 1, 7, tzinfo=UTC)


def saved(tmp_path, days=1, **options):
    """A job whose digests of these days all wait to be sent."""
    posts = pd.DataFrame(
        {"text": ["Fix the bus stop", "More trees", "Rents are high"], "side": list("aab")}
    )
    request = Request.of(posts, Settings.parse(options))
    files = output_files([Reported.of(each) for each in summaries(Steps(), request)])
    periods = Periods(Store(Folder(str(tmp_path))), "job")
    for day in range(days):
        (run := Run(periods.store, "job", DAY + timedelta(day))).save(files, [])
        periods.write(run.as_of, Period(run.id, waiting=True))
    return periods


def test_a_mail_has_the_posts_and_the_files_to_send(tmp_path):
    (kept,) = kept_runs(saved(tmp_path, by="side", fairness="none").store)
    with mailbox() as inbox:
        Recipient(inbox.url).send(digest(kept, Period(skipped=["Left out a.csv: empty."])))
        Recipient(inbox.url).send(MESSAGE)
    mail, hostile = inbox.messages
    assert mail["Subject"] == "job, 2025-03-01 07:00 UTC: 2 summaries (some input left out)"
    for form in ("html", "plain"):
        assert all(s in mail.get_body([form]).get_content() for s in ("More trees", "a.csv"))
    assert {
        part.get_filename(): part.get_payload(decode=True) for part in mail.iter_attachments()
    } == {name: kept.read(name) for name in ("report.html", "report.docx", "tables.xlsx")}
    assert "&lt;img src=x&gt;" in hostile.get_body(["html"]).get_content()


def test_a_mail_waits_until_the_certificate_and_the_login_are_right(tmp_path, monkeypatch):
    periods = saved(tmp_path)

    def faults(url):
        return send_waiting(periods, recipients_at(url), are_all=True)

    with mailbox(tmp_path) as inbox:
        untrusted = faults(inbox.url)
        monkeypatch.setenv(*inbox.environment.popitem())
        wrong = faults(inbox.url.replace("hunter2", "hunter3"))
        assert ([*map(type, untrusted + wrong)], inbox.messages) == ([Undelivered] * 2, [])
        assert "hunter" not in str(untrusted + wrong)
        assert (faults(inbox.url), inbox.delivered) == ([], ["team@example.org"])


def posted(service, message, monkeypatch):
    """What a mock of the service receives."""
    import requests

    with webhook() as inbox:
        send = requests.Session.send

        def to_the_mock(session, request, **options):
            request.url = f"http://{inbox.address}/"
            return send(session, request, **options | {"proxies": {}})

        monkeypatch.setattr(requests.Session, "send", to_the_mock)
        urls = {"slack": "slack://T111/B222/C333", "teams": "workflows://teams.invalid/abc/def"}
        Recipient(urls.get(service, inbox.url)).send(message)
    (sent,) = inbox.messages
    return sent


@pytest.mark.parametrize("service", ["webhook", "slack", "teams"])
def test_users_text_pings_nobody_and_hides_no_link(service, monkeypatch):
    sent = str(posted(service, MESSAGE, monkeypatch))
    assert "channel" in sent
    assert not re.search(r"@(channel|everyone|U123)|<[!@a-z/]|\]\(|'mention'", sent)


def test_a_long_message_is_cut_between_posts_and_keeps_its_link():
    message = Message("job", "info", [Quote("word " * 10)] * 50, "http://127.0.0.1/r")
    text = as_text(message, Limit(300))
    assert len(text) <= 300
    assert text.endswith("”\n… The report has the rest.\n\nhttp://127.0.0.1/r")


def test_a_limit_cuts_every_summary_and_keeps_the_warning_of_each():
    quotes = [Quote("word " * 10)] * 20
    reports = [Section(name, [Paragraph(f"{name} is unfair", "warning"), *quotes]) for name in "AB"]
    first, second = as_text(Message("job", "info", reports), Limit(600)).split("\nB\n")
    assert ("A is unfair" in first, "B is unfair" in second) == (True, True)
    assert first.count("•") >= second.count("•") >= first.count("•") - 1 > 0


def test_each_recipient_gets_each_digest_once_and_in_order(tmp_path):
    periods = saved(tmp_path, days=3)
    with webhook() as steady, webhook() as flaky:
        both, flaky.refusing = [Recipient(steady.url), Recipient(flaky.url)], True
        assert "500" in str(send_waiting(periods, both, are_all=True)[0])
        assert (len(steady.messages), flaky.refused) == (3, 2)
        flaky.refusing = False
        for _ in range(2):
            assert send_waiting(periods, both, are_all=True) == []
    for inbox in (steady, flaky):
        assert [message["title"][5:15] for message in inbox.messages] == [
            f"2025-03-0{day}" for day in (1, 2, 3)
        ]


def test_no_fault_or_log_shows_an_address(caplog):
    caplog.set_level(logging.DEBUG, "apprise")
    with webhook() as inbox, pytest.raises(Undelivered) as refused:
        inbox.refusing = True
        Recipient(inbox.url).send(MESSAGE)
    with pytest.raises(Undelivered) as unreachable:
        Recipient(inbox.url).send(MESSAGE)
    with pytest.raises(InputError) as unknown:
        Recipient("slak://hunter2/T0KEN")
    said = f"{refused.value} {unreachable.value} {unknown.value} {caplog.text}"
    assert "slak://" in said
    assert not re.search("hunter2|T0KEN", said)


def test_teams_gets_what_it_takes_in_bytes_with_blank_lines(monkeypatch):
    lines = [Quote("Автобусы всегда опаздывают " * 10)] * 100
    sent = posted("teams", Message("Сводка", "info", lines, "http://127.0.0.1/r"), monkeypatch)
    assert 24_000 < len(json.dumps(sent)) < 28_000
    text = sent["attachments"][0]["content"]["body"][-1]["text"]
    assert text.count("”\n\n•") > 10 and "”\n•" not in text


@pytest.mark.parametrize("field", ["to", "cc", "bcc"])
@pytest.mark.parametrize("reply", ["550 No such user", "451 Try again later"])
def test_one_refused_address_costs_the_others_nothing(tmp_path, field, reply):
    periods, others = saved(tmp_path), ["a@example.org", "b@example.org", "c@example.org"]
    lists = {"to": others[:2], "cc": others[2:], "bcc": []}
    lists[field].append("gone@example.org")
    with mailbox() as inbox:
        inbox.replies["gone@example.org"] = reply
        query = "&".join(f"{name}={','.join(own)}" for name, own in lists.items() if own)
        url = f"{inbox.url.partition('&')[0]}&{query}"
        (fault,), again = (send_waiting(periods, recipients_at(url), True) for _ in range(2))
        assert "gone@example.org" in str(fault) and reply[:3] in str(fault)
        is_final = reply.startswith("5")
        assert [isinstance(fault, Refused), not again, not periods.owed()] == [is_final] * 3
        inbox.replies.clear()
        assert send_waiting(periods, recipients_at(url), True) == []
    assert sorted(inbox.delivered) == others + ["gone@example.org"] * (not is_final)


def test_webhooks_that_differ_only_in_their_query_each_get_it(tmp_path):
    with webhook() as inbox:
        both = [Recipient(f"{inbox.url}?room={room}") for room in "ab"]
        send_waiting(saved(tmp_path), both, True)
    assert len(inbox.messages) == 2
    assert Recipient(inbox.url).key == Recipient(inbox.url.replace("hunter2", "new")).key


def test_what_release_1_1_sent_is_not_sent_again(tmp_path):
    from apprise import Apprise, AppriseAsset

    periods = saved(tmp_path)
    with mailbox() as mail, webhook() as hook:
        urls, ((end, period),) = (
            [f"{mail.url}&cc=a@x.org,b@x.org,c@x.org", hook.url],
            periods.owed(),
        )
        for url in urls:
            service = Apprise.instantiate(url, AppriseAsset(app_id="fairsumm"))
            # Another process lists them in another order.
            service.cc = list(getattr(service, "cc", []))[::-1]
            period.sent.append(hashlib.sha256(service.url(privacy=True).encode()).hexdigest()[:16])
        periods.write(end, period)
        assert send_waiting(periods, [r for url in urls for r in recipients_at(url)], True) == []
    assert (mail.messages, hook.messages, periods.owed()) == ([], [], [])


def test_an_owed_digest_whose_run_was_erased_goes_out_once_it_is_made_again(tmp_path):
    periods = saved(tmp_path)
    ((end, period),) = periods.owed()
    _mend(periods.store, "job", {period.run})
    with webhook() as inbox:
        send_waiting(periods, [Recipient(inbox.url)], True)
        assert not inbox.messages
        periods.write(end, replace(periods.read(end), run=period.run))
        send_waiting(periods, [Recipient(inbox.url)], True)
    assert len(inbox.messages) == 1


def test_retention_keeps_a_digest_that_is_still_owed(tmp_path):
    periods = saved(tmp_path, days=3)
    newest = kept_runs(periods.store)[0].run
    clean_job(newest, Retention(1))
    with webhook() as inbox:
        send_waiting(periods, [Recipient(inbox.url)], True)
    clean_job(newest, Retention(1))
    assert (len(inbox.messages), len(kept_runs(periods.store))) == (3, 1)

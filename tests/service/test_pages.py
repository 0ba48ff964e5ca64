import http.client
from datetime import UTC, datetime, timedelta
from urllib.parse import urljoin

import pytest

from fairsumm.service.pages import pages
from fairsumm.service.site import Site
from fairsumm_lib.store.periods import Period, Periods
from fairsumm_lib.store.runs import Run
from fairsumm_lib.store.store import Store
from fairsumm_lib.tables.folder import Folder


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

    with pages(
        {"意見": Site(Periods(store, "意見"))}, 0, "https://digest.example.org/team"
    ) as address:

        def get(path, host="localhost:80"):
            connection = http.client.HTTPConnection(address.removeprefix("http://"))
            connection.request("GET", path, headers={"Host": host})
            with connection.getresponse() as answer:
                if answer.status == 302:
                    return get(urljoin(path, answer.headers["Location"]))
                return answer.read().decode() if answer.status == 200 else answer.status

        job = "/%E6%84%8F%E8%A6%8B"
        assert address.startswith("http://127.0.0.1:")
        assert f'href="{job[1:]}/latest/"' in get("/")
        assert all(f'href="{run.id}/report.html"' in get(f"{job}/") for run in runs[:2])
        assert get(f"{job}/latest/") == get(f"{job}/latest/01-a/report.html") == "day 2"
        assert get(f"{job}/{runs[0].id}/report.html", "digest.example.org") == "day 1"
        assert (get(f"{job}/latest"), get(job)) == ("day 2", get(f"{job}/"))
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


@pytest.mark.slow
def test_a_reader_is_told_of_failed_and_missed_periods(tmp_path, browser):
    periods = Periods(Store.at(str(tmp_path)), "job")
    for day in (1, 2, 4):
        run = Run(periods.store, "job", datetime(2025, 3, day, 6, tzinfo=UTC))
        if day != 2:
            run.save({"report.html": b"<body><p>Day %d" % day}, [])
        start = (run.as_of - timedelta(days=1)).isoformat()
        periods.write(run.as_of, Period(run.id if day != 2 else None, since=start))
    gaps = [
        "2025-03-02 07:00 CET: no digest, as its run failed, was erased or is still going",
        "No digest from 2025-03-02 07:00 CET until 2025-03-03 07:00 CET",
    ]
    with (
        pages({"job": Site(periods, "Europe/Berlin")}, 0, None) as address,
        browser.new_page() as page,
    ):
        page.goto(f"{address}/job/")
        assert page.locator("strong").all_inner_texts() == gaps[::-1]
        page.get_by_role("link", name="2025-03-04 07:00 CET").click()
        assert page.locator("nav strong").all_inner_texts() == gaps
        page.get_by_role("link", name="2025-03-01 07:00 CET").click()
        assert page.inner_text("p") == "Day 1"

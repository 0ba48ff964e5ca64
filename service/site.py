"""A job's reports as readers find them: a list with its gaps, and links from one to the next.

Links are relative, so that a proxy may put the pages under any path.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from html import escape
from typing import NamedTuple
from urllib.parse import quote

from fairsumm_lib.phrases import local_time
from fairsumm_lib.store.periods import Periods
from fairsumm_lib.store.runs import KeptRun, kept_run, kept_runs, latest_run

_PAGE = """<!doctype html><html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width"><meta name="color-scheme" content="light dark">
<link rel="icon" href="data:,"><title>{title}</title>
<body style="font:16px/1.8 system-ui,sans-serif;max-width:40em;margin:2em auto;padding:0 1em">
<h1>{title}</h1><ul>{items}</ul></body></html>"""
_BAR = '<nav class="on-screen" aria-label="Digests" style="margin-bottom:1.5rem">{}</nav>'


class Entry(NamedTuple):
    end: datetime
    text: str
    # The run that has its report, if any does.
    run: str | None = None
    is_gap: bool = False


@dataclass(frozen=True)
class Site:
    periods: Periods
    zone: str = "UTC"

    def entries(self) -> list[Entry]:
        """Oldest first, from the oldest run that is kept."""
        newest: dict[datetime, KeptRun] = {}
        for kept in kept_runs(self.periods.store, self.periods.job):
            if not kept.run.experiment:
                newest.setdefault(kept.run.as_of, kept)
        first = min(newest, default=None)
        ends = {*newest, *(end for end in self.periods.ends() if not first or end > first)}
        entries: list[Entry] = []
        for end in sorted(ends):
            period, when = self.periods.read(end), self._when(end)
            if entries and period.start and (last := entries[-1].end) < period.start:
                text = f"No digest from {self._when(last)} until {self._when(period.start)}"
                entries.append(Entry(period.start, text, is_gap=True))
            if own := newest.get(end):
                report = Entry(end, when, own.run.id)
                entries.append(Entry(end, f"{when}: no posts") if own.is_empty else report)
            elif period.run:
                entries.append(Entry(end, f"{when}: no longer kept"))
            else:
                text = f"{when}: no digest, as its run failed, was erased or is still going"
                entries.append(Entry(end, text, is_gap=True))
        return entries

    def listing(self) -> bytes:
        return _page(self.periods.job, [_item(entry, "") for entry in reversed(self.entries())])

    def report(self, run: str, folder: str) -> bytes | None:
        """The kept file cannot know what came later, so the links are put in as it is served."""
        store, job, name = self.periods.store, self.periods.job, f"{folder}report.html"
        kept = latest_run(store, job) if run == "latest" else kept_run(store, job, run)
        if not kept or name not in kept.files or (page := kept.read(name)) is None:
            return None
        bar = self._bar(kept, "../" * (1 + bool(folder)))
        return page.replace(b"<body>", f"<body>{bar}".encode(), 1)

    def _bar(self, kept: KeptRun, root: str) -> str:
        entries, end = self.entries(), kept.run.as_of
        earlier = next((each for each in reversed(entries) if each.run and each.end < end), None)
        later = next((each for each in entries if each.run and each.end > end), None)
        links = [f'<a href="{root}">All digests</a>']
        links += [f"Earlier: {_item(earlier, root)}"] if earlier else []
        links += [f"Later: {_item(later, root)}"] if later else []
        links += ["<strong>This is an experiment, and no digest.</strong>"] * kept.run.experiment
        gaps = [e for e in entries if e.is_gap and earlier and earlier.end < e.end < end]
        return _BAR.format("<br>".join([" · ".join(links), *(_item(gap, root) for gap in gaps)]))

    def _when(self, moment: datetime) -> str:
        return local_time(moment, self.zone)


def front_page(sites: Iterable[Site]) -> bytes:
    items = [
        f'<a href="{quote(job)}/">{escape(job)}</a>'
        + (f' · <a href="{quote(job)}/latest/">latest</a>' if latest_run(store, job) else "")
        for store, job in ((site.periods.store, site.periods.job) for site in sites)
    ]
    return _page("Reports", items)


def _item(entry: Entry, root: str) -> str:
    if entry.run:
        return f'<a href="{root}{entry.run}/report.html">{entry.text}</a>'
    return f"<strong>{entry.text}</strong>" if entry.is_gap else entry.text


def _page(title: str, items: list[str]) -> bytes:
    listed = "".join(f"<li>{item}</li>" for item in items or ["No reports yet."])
    return _PAGE.format(title=escape(title), items=listed).encode()

"""Sends each period's digest to each recipient once, however often its run is tried."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime

from fairsumm_lib.errors import InputError
from fairsumm_lib.report.render.message import Message
from fairsumm_lib.store.messages import digest
from fairsumm_lib.store.periods import Period, Periods
from fairsumm_lib.store.recipients import Recipient, Refused, Undelivered
from fairsumm_lib.store.runs import kept_run


def send_waiting(
    periods: Periods, recipients: Sequence[Recipient], are_all: bool
) -> list[Undelivered]:
    """Send what recipients still wait for, oldest first. Returns the last fault of each.

    Unless they `are_all` of the job's recipients, the messages go on waiting for the others.
    """
    faults: dict[str, Undelivered] = {}
    with periods.alone():
        # A period whose run was erased waits until it is made again.
        waiting = [(end, period) for end, period in periods.owed() if period.run]
        for end, period in waiting:
            kept = kept_run(periods.store, periods.job, str(period.run))
            for recipient in recipients:
                # One failure spares a dead server the backlog, but the newest is always tried.
                is_down = type(faults.get(recipient.key)) is Undelivered
                if (
                    not kept
                    or (is_down and end != waiting[-1][0])
                    or recipient.is_among(period.sent)
                ):
                    continue
                try:
                    recipient.send(digest(kept, period))
                except Undelivered as error:
                    faults[recipient.key] = error
                    if not isinstance(error, Refused):
                        continue
                    period.is_refused = True
                period.sent.append(recipient.key)
                periods.write(end, period)
            if not kept or (are_all and all(each.is_among(period.sent) for each in recipients)):
                period.waiting = False
                periods.write(end, period)
    return list(faults.values())


def send_alert(
    periods: Periods, end: datetime, message: Message, recipients: Sequence[Recipient]
) -> list[str]:
    """Tell of a failed run. The store may be the cause, so the alert goes out without it too."""
    period, told, faults = Period(), list[str](), []
    with suppress(InputError, OSError):
        period = periods.read(end)
    for recipient in recipients:
        if not recipient.is_among([*period.alerted, *told]):
            try:
                recipient.send(message)
                told.append(recipient.key)
            except Undelivered as error:
                faults.append(str(error))
    with suppress(InputError, OSError), periods.alone():
        period = periods.read(end)
        period.alerted += told
        periods.write(end, period)
    return faults

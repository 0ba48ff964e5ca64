"""Tells a job's recipients of a run that failed or crashed."""

import os
from contextlib import suppress
from typing import Any

from prefect import State
from prefect.client.schemas.objects import FlowRun
from prefect.logging.loggers import flow_run_logger

from fairsumm.tasks.delivery import recipients_of
from fairsumm.tasks.parameters import settings_in
from fairsumm.tasks.role import role_of
from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import without_secrets
from fairsumm_lib.store.messages import failure
from fairsumm_lib.store.outbox import send_alert
from fairsumm_lib.text.masking.contacts import masked

# Set while `serve` ends its own runs. Prefect may call those crashed, but they are caught up on.
STOPPING = "FAIRSUMM_STOPPING"


def alert(flow: object, flow_run: FlowRun, state: State[Any]) -> None:
    """A hook. For a run whose process died, it is called by whoever finds that out."""
    if not (addresses := flow_run.parameters.get("notify")) or STOPPING in os.environ:
        return
    try:
        role = role_of(flow_run)
    except InputError:
        # Options that cannot even be parsed are someone's experiment; `serve` checks a job's own.
        return
    notifies = True
    with suppress(InputError, OSError):
        role = role.placed(settings_in(flow_run.parameters))
        notifies = role.notifies()
    if notifies:
        recipients, faults = recipients_of([addresses] if isinstance(addresses, str) else addresses)
        outcome = "crashed" if state.is_crashed() else "failed"
        reason = without_secrets(state.message or "Prefect gives no reason.")
        reason = masked(reason) if settings_in(flow_run.parameters).redact else reason
        message = failure(role.run.job, role.run.as_of, role.zone, outcome, reason)
        for fault in faults + send_alert(role.periods, role.run.as_of, message, recipients):
            flow_run_logger(flow_run).error("%s", fault)

"""The task that sends the digest."""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from prefect import State, get_run_logger, task
from prefect.blocks.system import Secret
from prefect.cache_policies import NO_CACHE
from prefect.states import Completed, Failed

from fairsumm.tasks.stage_task import RETRY_SECONDS
from fairsumm_lib.delivery.outbox import send_waiting
from fairsumm_lib.delivery.recipients import Recipient
from fairsumm_lib.errors import InputError
from fairsumm_lib.reading.files.streams import expanded
from fairsumm_lib.store.periods import Periods

# block://NAME stands for the URL in that Secret block of Prefect.
BLOCK = "block://"


def recipient_of(address: str) -> Recipient:
    if not address.startswith(BLOCK):
        return Recipient(expanded(address))
    try:
        block: Any = Secret.load(address.removeprefix(BLOCK), _sync=True)  # type: ignore[call-arg]
    except ValueError:
        raise InputError(
            f"--notify {address}: the Prefect server has no Secret block of that name. Create it "
            "under Blocks in the UI."
        ) from None
    return Recipient(str(block.get()).strip())


def recipients_of(addresses: Sequence[str]) -> tuple[list[Recipient], list[str]]:
    """Those that can be reached, and what is wrong with the others."""
    recipients, faults = [], []
    for address in addresses:
        try:
            recipients.append(recipient_of(address))
        except InputError as error:
            faults.append(str(error))
    return recipients, faults


def send(periods: Periods, addresses: Sequence[str]) -> list[str]:
    """One attempt at all that is waiting. Returns the reasons for what failed."""
    recipients, faults = recipients_of(addresses)
    # A signal between a message and its record would have it sent twice. It cannot reach a thread.
    with ThreadPoolExecutor(1) as pool:
        return faults + pool.submit(send_waiting, periods, recipients, not faults).result()


@task(task_run_name="deliver", cache_policy=NO_CACHE, persist_result=False)
def deliver(periods: Periods, addresses: Sequence[str]) -> State[Any]:
    """It fails without a traceback, and leaves the message waiting for a later attempt."""
    faults = send(periods, addresses)
    for seconds in RETRY_SECONDS:
        if faults:
            get_run_logger().warning("%s Trying again in %.0f s.", " ".join(faults), seconds)
            time.sleep(seconds)
            faults = send(periods, addresses)
    return Failed(message=" ".join(faults), data=OSError(*faults)) if faults else Completed()

from datetime import UTC, datetime

import pytest

from fairsumm.tasks.schedule import Schedule
from fairsumm_lib import InputError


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
        Schedule.of(cron)


def test_slots_keep_their_hour_when_the_clocks_change():
    schedule = Schedule.of("0 7 * * *", "Europe/Berlin")
    slots = schedule.between(datetime(2025, 3, 29, tzinfo=UTC), datetime(2028, 3, 29, tzinfo=UTC))
    assert ([slot.hour for slot in slots[:2]], len(slots)) == ([6, 5], 1096)

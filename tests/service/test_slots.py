from datetime import UTC, datetime
from uuid import uuid4

from fairsumm.cli.terminal import tell
from fairsumm.service.slots import Served
from fairsumm.tasks.schedule import Schedule
from fairsumm.tasks.upkeep import runs_where
from fairsumm_lib.store.periods import Period


def test_missed_slots_are_made_up_for_in_order_and_up_to_a_limit(prefect_api, tmp_path, capsys):
    from prefect.client.schemas.actions import DeploymentScheduleCreate
    from prefect.states import Failed

    from fairsumm.flows.summary import summary

    schedule = Schedule("0 0 1 1 *", "UTC")
    years = [datetime(datetime.now(UTC).year - n, 1, 1, tzinfo=UTC) for n in range(5, -1, -1)]
    own = DeploymentScheduleCreate(schedule={"cron": schedule.cron, "timezone": "UTC"})
    flow, name = prefect_api.create_flow(summary), uuid4().hex
    job = Served({"name": name, "store": str(tmp_path)}, schedule, catch_up=3, tell=tell)
    given = {"parameters": {"input": ["posts"]}, "schedules": [own]}
    job.take_over(prefect_api, prefect_api.create_deployment(flow, name, **given))
    job.periods.watch(years[0])
    job.periods.write(years[4], Period(run="done by a backfill"))

    def made():
        for _ in range(2):
            job.see_to(prefect_api)
        runs = runs_where(
            prefect_api, deployment_id={"any_": [job.deployment]}, tags={"all_": ["catch-up"]}
        )
        for run in runs:
            prefect_api.set_flow_run_state(run.id, Failed(), force=True)
        return sorted(run.expected_start_time for run in runs)

    assert [made(), made(), made()] == [[years[3]], *[[years[3], years[5]]] * 2]
    assert capsys.readouterr().err.count("2 missed slots") == 1

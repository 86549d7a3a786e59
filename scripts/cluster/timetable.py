"""Check which day the nightly DAG reads. Run it with Airflow's Python and the DAG's file."""

import runpy
import sys
from types import SimpleNamespace

import pendulum
from airflow.timetables.base import DataInterval, TimeRestriction

nightly = runpy.run_path(sys.argv[1])
dag, day_of = nightly["dag"], nightly["day_of"]

earlier = DataInterval(pendulum.datetime(2026, 3, 1), pendulum.datetime(2026, 3, 2))
scheduled = dag.timetable.next_dagrun_info(
    last_automated_data_interval=earlier,
    restriction=TimeRestriction(earliest=dag.start_date, latest=None, catchup=True),
)
assert scheduled.run_after == pendulum.datetime(2026, 3, 3), scheduled
assert day_of(scheduled) == "2026-03-02", scheduled

by_hand = SimpleNamespace(logical_date=None, run_after=pendulum.datetime(2026, 3, 3, 14, 30))
assert day_of(by_hand) == "2026-03-02"

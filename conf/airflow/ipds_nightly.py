"""Solve a job on each day's data, and publish the model only if it is optimal or feasible, and
misses no constraint on rows that the fit did not see.

Under IPDS_ROOT, a day's data is in data/DATE, its output goes to runs/DATE, its check to
evaluations/DATE, and its model is published as published/DATE/model.json. See docs/airflow.md.
"""

import json
import os
import re
from datetime import UTC, datetime, timedelta
from typing import Any

from airflow.providers.apache.spark.operators.spark_submit import SparkSubmitOperator
from airflow.sdk import DAG, Context, ObjectStoragePath, task
from airflow.sdk.exceptions import AirflowException, AirflowFailException
from airflow.timetables.interval import CronDataIntervalTimetable

ROOT = os.environ.get("IPDS_ROOT", "file:///srv/ipds")
PUBLISHED = ("optimal", "feasible")
JAR = os.environ.get("IPDS_JAR", f"{ROOT}/ipds-spark-job.jar")
JOB = os.environ.get("IPDS_JOB", f"{ROOT}/job.conf")
CONNECTION = os.environ.get("IPDS_SPARK_CONNECTION", "spark_ipds")
IS_GATED = os.environ.get("IPDS_GATE", "on") != "off"
DAY = "{{ day_of(dag_run) }}"


def day_of(dag_run: Any) -> str:
    """The day whose data a run reads. One that was triggered with no date reads the last whole day."""
    moment = dag_run.logical_date or dag_run.run_after - timedelta(days=1)
    return f"{moment.astimezone(UTC):%Y-%m-%d}"


def read_result(date: str, folder: str = "runs") -> dict[str, Any] | None:
    """That day's result.json, if its output is whole."""
    run = ObjectStoragePath(ROOT) / folder / date
    if not (run / "_SUCCESS").exists():
        return None
    result: dict[str, Any] = json.loads((run / "result.json").read_text())
    return result


def unseen_rows(day: str) -> str | None:
    """The rows to check a day's model on: holdout/DAY, or else the data of the latest earlier day."""
    root = ObjectStoragePath(ROOT)
    if (root / "holdout" / day).exists():
        return f"{ROOT}/holdout/{day}"
    dates = (place.name for place in (root / "data").iterdir())
    earlier = [date for date in dates if re.fullmatch(r"\d{4}-\d\d-\d\d", date) and date < day]
    return f"{ROOT}/data/{max(earlier)}" if earlier else None


def reading_keys(result: dict[str, Any]) -> list[str]:
    """The job's keys that say how to read its data, as arguments. result.json hides secret options."""
    keys = dict(result["job"]["data"])
    for name, value in keys.pop("options", {}).items():
        if value != "(hidden)":
            keys[f"options.{json.dumps(name)}"] = value
    settings = (
        f"data.{key}={json.dumps(value)}"
        for key, value in keys.items()
        if key not in ("path", "missing")
    )
    return [word for setting in settings for word in ("--set", setting)]


class IpdsOperator(SparkSubmitOperator):
    """Succeeds when the command wrote a verdict, and otherwise fails so that a retry resumes it.

    The exit code cannot tell: `infeasible` and `missed` are non-zero like a crash, and in
    standalone cluster mode a crash may look like success.
    """

    folder = "runs"

    def execute(self, context: Context) -> None:
        day = day_of(context["dag_run"])
        before = read_result(day, self.folder)
        try:
            super().execute(context)
        except (AirflowException, RuntimeError):
            if read_result(day, self.folder) == before:
                raise
        if read_result(day, self.folder) == before:
            raise AirflowException("the job ended without a result: see the driver's log")


class EvaluateOperator(IpdsOperator):
    """The gate. A missed constraint would only repeat, so it fails without retries."""

    folder = "evaluations"

    def execute(self, context: Context) -> None:
        day = day_of(context["dag_run"])
        solved = read_result(day) or {}
        if not IS_GATED or solved.get("status") not in PUBLISHED:
            return
        if (rows := unseen_rows(day)) is None:
            self.log.warning(
                "the model is not checked: there is no holdout/%s, and no earlier day", day
            )
            return
        self.application_args = [
            *("evaluate", f"{ROOT}/runs/{day}", "--input", rows),
            *("--output", f"{ROOT}/{self.folder}/{day}", "--overwrite", *reading_keys(solved)),
        ]
        super().execute(context)
        found = read_result(day, self.folder) or {}
        verdict = f"the evaluation on {rows} is {found['status']}: {found['summary']}"
        if found["status"] == "missed":
            raise AirflowFailException(verdict)
        self.log.info(verdict)


@task
def last_good_run(day: str) -> str:
    """The latest earlier run that was published, or null, which leaves the key unset."""
    root = ObjectStoragePath(ROOT)
    published = (model.parent.name for model in (root / "published").glob("*/model.json"))
    for date in sorted((date for date in published if date < day), reverse=True):
        if (read_result(date) or {}).get("status") in PUBLISHED:
            return f"{ROOT}/runs/{date}"
    return "null"


@task
def publish(day: str) -> None:
    """Copy a proved model into place. Any other verdict would only repeat, so it is final."""
    result = read_result(day) or {"status": "missing"}
    if result["status"] not in PUBLISHED:
        detail = result.get("conflict", {}).get("constraints")
        detail = detail or result.get("reason", f"gap {result.get('gap')}")
        raise AirflowFailException(f"the result is {result['status']}: {detail}")
    root = ObjectStoragePath(ROOT)
    folder = root / "published" / day
    folder.mkdir(parents=True, exist_ok=True)
    draft = folder / ".model.json"
    draft.write_bytes((root / "runs" / day / "model.json").read_bytes())
    draft.replace(folder / "model.json")


with DAG(
    "ipds_nightly",
    # Under "@daily", a run's date would be the day that is just starting.
    schedule=CronDataIntervalTimetable("0 0 * * *", timezone="UTC"),
    user_defined_macros={"day_of": day_of},
    start_date=datetime(2026, 1, 1, tzinfo=UTC),
    catchup=False,
    max_active_runs=1,
    default_args={"retries": 3, "retry_delay": timedelta(minutes=5)},
) as dag:
    submission: dict[str, Any] = {
        "conn_id": CONNECTION,
        "application": JAR,
        "java_class": "io.ipds.command.Main",
        # A retry submits anew and resumes from the checkpoint, so no driver need be found again.
        "durable": False,
    }
    solve = IpdsOperator(
        task_id="solve",
        name=f"ipds-{DAY}",
        application_args=[
            "solve",
            JOB,
            "--output",
            f"{ROOT}/runs/{DAY}",
            "--overwrite",
            "--set",
            f"data.path={ROOT}/data/{DAY}",
            "--set",
            "solver.warm-start={{ ti.xcom_pull(task_ids='last_good_run') }}",
        ],
        **submission,
    )
    evaluate = EvaluateOperator(task_id="evaluate", name=f"ipds-evaluate-{DAY}", **submission)
    last_good_run(DAY) >> solve >> evaluate >> publish(DAY)

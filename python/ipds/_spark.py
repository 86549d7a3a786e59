"""Finds a Spark session, puts the jar into it, and calls the solver there.

A session of None stands for the package's own JVM, which works on this machine's disk.
"""

import json
import os
import sys
import time
import weakref
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from ipds import _java, _progress, _worker
from ipds._errors import IpdsError
from ipds._java import NEEDS_PYSPARK, jar

BRIDGE = "io.ipds.command.PythonBridge"

# With one of these set, a new session may be on a cluster, and a path on another file system.
SETTINGS = {
    "SPARK_CONF_DIR",
    "HADOOP_CONF_DIR",
    "YARN_CONF_DIR",
    "PYSPARK_SUBMIT_ARGS",
    "PYSPARK_GATEWAY_PORT",
}

# An interrupt inside py4j drops its connection. Only the main thread gets one, so another asks Java.
_ASKER = ThreadPoolExecutor(1, "ipds events")

_attached: weakref.WeakSet[Any] = weakref.WeakSet()


def is_spark_frame(table: object) -> bool:
    return type(table).__module__.startswith("pyspark.sql") and hasattr(table, "sparkSession")


def is_connect(session_or_frame: object) -> bool:
    return type(session_or_frame).__module__.startswith("pyspark.sql.connect")


def _is_configured() -> bool:
    home = os.environ.get("SPARK_HOME")
    has_defaults = home is not None and Path(home, "conf", "spark-defaults.conf").is_file()
    return has_defaults or bool(SETTINGS & os.environ.keys())


def usual_session() -> Any:
    """The classic session that runs, or that the environment is set up for. None if there is none."""
    pyspark = sys.modules.get("pyspark")
    if getattr(getattr(pyspark, "SparkContext", None), "_active_spark_context", None) is None and (
        not _is_configured() or {"SPARK_REMOTE", "SPARK_CONNECT_MODE_ENABLED"} & os.environ.keys()
    ):
        return None
    session = _current_session()
    return None if is_connect(session) else attach(session)


def _new_session() -> Any:
    from pyspark.sql import SparkSession

    builder = SparkSession.builder.appName("IPDS")
    if _is_configured() or {"SPARK_HOME", "SPARK_REMOTE"} & os.environ.keys():
        return builder.getOrCreate()
    _java.program()
    # Nothing has configured Spark, whose own default would be a heap of 1 GB.
    memory = os.environ.get("IPDS_MEMORY")
    if memory is None and hasattr(os, "sysconf"):
        memory = f"{os.sysconf('SC_PAGE_SIZE') * os.sysconf('SC_PHYS_PAGES') >> 21}m"
    settings = {
        "spark.driver.memory": memory or "4g",
        "spark.driver.host": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
    }
    return builder.config(map=settings).getOrCreate()


def _current_session() -> Any:
    try:
        from pyspark import SparkContext
        from pyspark.sql import SparkSession
    except ImportError:
        raise IpdsError(NEEDS_PYSPARK) from None
    if active := SparkSession.getActiveSession():
        return active
    if SparkContext._active_spark_context or "SPARK_CONNECT_MODE_ENABLED" in os.environ:
        return SparkSession.builder.getOrCreate()
    return _new_session()


def attach(spark: Any = None) -> Any:
    """Makes the solver's classes known to a session's driver and executors, and returns the session.

    Without one it takes the current session, or starts one. The package calls this itself.
    """
    spark = _current_session() if spark is None else spark
    if is_connect(spark):
        raise IpdsError(
            "this runs inside Spark's driver, which Spark Connect does not expose: use a classic"
            " session (no spark.remote or SPARK_REMOTE), or call ipds.fit, which collects the rows"
        )
    context = spark.sparkContext
    if context not in _attached:
        _add_jar(context)
        _attached.add(context)
    return spark


def _add_jar(context: Any) -> None:
    from py4j.protocol import Py4JError

    jvm = context._jvm
    version = jvm.System.getProperty("java.specification.version")
    if float(version) < _java.OLDEST:
        raise IpdsError(f"IPDS needs Java 17 or later, but Spark runs on {version}: set JAVA_HOME")
    loader = jvm.Thread.currentThread().getContextClassLoader()
    try:
        if loader.getResource(BRIDGE.replace(".", "/") + ".class") is None:
            loader.addURL(jvm.java.io.File(jar()).toURI().toURL())
        if "ipds-spark-job" not in context._jsc.sc().listJars().mkString(" "):
            context._jsc.addJar(Path(jar()).as_uri())
    except Py4JError:
        raise IpdsError(
            f"this Spark session takes no jar while it runs: start it with spark.jars={jar()}"
        ) from None


def bridge(spark: Any) -> Any:
    bridge_class = getattr(attach(spark)._jvm, BRIDGE)
    working_folder = "file:" + os.getcwd() if has_local_files(spark) else "."
    return bridge_class(spark._jsparkSession, working_folder)


def sent(cells: Any, spark: Any) -> Any:
    """An Arrow table as a DataFrame of the session."""
    from pyspark.sql.pandas.types import from_arrow_schema

    if int(spark.version.split(".")[0]) >= 4:
        return spark.createDataFrame(cells)
    rows = list(zip(*(column.to_pylist() for column in cells.columns), strict=True))
    return spark.createDataFrame(rows, from_arrow_schema(cells.schema))


def is_local(spark: Any) -> bool:
    """Whether the executors are the driver's own process."""
    return spark is None or bool(spark.sparkContext._jsc.sc().isLocal())


def has_local_files(spark: Any) -> bool:
    """Whether a path with no scheme means this machine's disk to the session."""
    if spark is None:
        return True
    default: str = spark.sparkContext._jsc.hadoopConfiguration().get("fs.defaultFS", "file:")
    return default.startswith("file:")


class _SessionCall:
    """Java's BackgroundCall."""

    def __init__(self, call: Any) -> None:
        self._call = call

    def events(self, seconds: float) -> list[_progress.Event]:
        time.sleep(seconds)
        return list(json.loads(_ASKER.submit(self._call.events).result()))

    def cancel(self) -> None:
        self._call.cancel()


def call(
    spark: Any,
    method: str,
    arguments: list[Any],
    progress: _progress.Progress = False,
    reworded: Callable[[str], str] = str,
) -> Any:
    """The value of a method of Java's PythonBridge: in the session, or for None in our own JVM."""
    if spark is None:
        return _worker.KEPT.call(method, arguments, progress, reworded)
    started = _SessionCall(getattr(bridge(spark), method)(*arguments))
    return _progress.wait(started, progress, reworded)

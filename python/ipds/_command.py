"""The command `ipds`, on the Spark that pyspark holds."""

import ctypes.util
import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from ipds._errors import IpdsError, Refusal
from ipds._spark import JAVA_FILES, NEEDS_PYSPARK, jar

# The exit code of a refusal.
REFUSED = 2


def spark_jars() -> Path:
    found = importlib.util.find_spec("pyspark")
    homes = [Path(found.origin).parent] if found and found.origin else []
    homes += [Path(os.environ["SPARK_HOME"])] if "SPARK_HOME" in os.environ else []
    for home in homes:
        if (home / "jars").is_dir():
            return home / "jars"
    raise IpdsError(NEEDS_PYSPARK)


def java() -> str:
    home = os.environ.get("JAVA_HOME")
    if found := shutil.which(os.path.join(home, "bin", "java") if home else "java"):
        return found
    raise IpdsError("there is no java on the PATH or in JAVA_HOME: install Java 17 or later")


def options(terminal: bool) -> list[str]:
    chosen = [f"@{JAVA_FILES / 'jvm.options'}", f"-Dipds.terminal={str(terminal).lower()}"]
    if memory := os.environ.get("IPDS_MEMORY"):
        chosen.append(f"-Xmx{memory}")
    # netlib's native bridge prints an error where the machine has no such library to load.
    chosen += [
        f"-Ddev.ludovic.netlib.{library}.allowNative=false"
        for library in ("blas", "lapack")
        if ctypes.util.find_library(library) is None
    ]
    return chosen + shlex.split(os.environ.get("IPDS_JAVA_OPTS", ""))


def _command(arguments: list[str], terminal: bool) -> list[str]:
    classes = [JAVA_FILES / "ipds-local-runner.jar", jar(), spark_jars() / "*"]
    classes += filter(None, [os.environ.get("IPDS_CLASSPATH")])
    launch = [java(), *options(terminal), "-cp", os.pathsep.join(map(str, classes))]
    return [*launch, "io.ipds.local.LocalRunner", *arguments]


def run(*arguments: str) -> None:
    """Runs the command in a JVM of its own, and raises what it complains of."""
    ended = subprocess.run(
        _command(list(arguments), False), capture_output=True, encoding="utf-8", errors="replace"
    )
    if ended.returncode == REFUSED:
        raise Refusal(ended.stderr.split("refused: ", 1)[-1].strip())
    if ended.returncode:
        raise IpdsError(ended.stderr.strip())


def main() -> None:
    terminal = sys.stderr.isatty() and os.environ.get("TERM", "dumb") != "dumb"
    try:
        command = _command(sys.argv[1:], terminal)
    except IpdsError as lack:
        sys.exit(f"ipds: {lack}")
    os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)

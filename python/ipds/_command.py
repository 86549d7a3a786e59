"""The command `ipds`, on the Spark that pyspark holds."""

import ctypes.util
import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from ipds._spark import JAVA_FILES, NEEDS_PYSPARK, jar


def spark_jars() -> Path:
    found = importlib.util.find_spec("pyspark")
    homes = [Path(found.origin).parent] if found and found.origin else []
    homes += [Path(os.environ["SPARK_HOME"])] if "SPARK_HOME" in os.environ else []
    for home in homes:
        if (home / "jars").is_dir():
            return home / "jars"
    sys.exit(f"ipds: {NEEDS_PYSPARK}")


def java() -> str:
    home = os.environ.get("JAVA_HOME")
    return shutil.which(os.path.join(home, "bin", "java") if home else "java") or sys.exit(
        "ipds: there is no java on the PATH or in JAVA_HOME: install Java 17 or later"
    )


def options() -> list[str]:
    terminal = sys.stderr.isatty() and os.environ.get("TERM", "dumb") != "dumb"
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


def main() -> None:
    classes = [JAVA_FILES / "ipds-local-runner.jar", jar(), spark_jars() / "*"]
    classes += filter(None, [os.environ.get("IPDS_CLASSPATH")])
    command = [java(), *options(), "-cp", os.pathsep.join(map(str, classes))]
    command += ["io.ipds.local.LocalRunner", *sys.argv[1:]]
    os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)

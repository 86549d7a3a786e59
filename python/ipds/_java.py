"""Finds Java and the jars, and says how to start a JVM on them."""

import ctypes.util
import importlib.util
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

from ipds._errors import IpdsError

FILES = Path(__file__).with_name("java")
OLDEST = 17
NEEDS_PYSPARK = "this needs pyspark 3.5 or later, and Java 17 or later: pip install pyspark"
INSTALL = (
    f"install Java {OLDEST} or later, such as with `conda install openjdk` or"
    " `apt install default-jre-headless`, and put it on the PATH or in JAVA_HOME"
)


def jar() -> str:
    """The path of the solver's jar, for `spark.jars` or `spark-submit`."""
    return str(FILES / "ipds-spark-job.jar")


def spark_jars() -> Path:
    found = importlib.util.find_spec("pyspark")
    homes = [Path(found.origin).parent] if found and found.origin else []
    homes += [Path(os.environ["SPARK_HOME"])] if "SPARK_HOME" in os.environ else []
    for home in homes:
        if (home / "jars").is_dir():
            return home / "jars"
    raise IpdsError(NEEDS_PYSPARK)


def _version(java: str) -> int | None:
    """None if it does not run, as macOS's stand-in does not. Its file `release` is quicker to ask."""
    release = Path(java).resolve().parent.parent / "release"
    if release.is_file():
        said = release.read_text(errors="replace")
    else:
        said = subprocess.run([java, "-version"], capture_output=True, text=True).stderr
    found = re.search(r'(?:\bJAVA_VERSION=|version )"(?:1\.)?(\d+)', said)
    return int(found[1]) if found else None


def program() -> str:
    """The path of a `java` that is new enough."""
    home = os.environ.get("JAVA_HOME")
    java = shutil.which(os.path.join(home, "bin", "java") if home else "java")
    if java is None or (version := _version(java)) is None:
        place = f"in JAVA_HOME, which is {home}" if home else "on the PATH"
        raise IpdsError(f"there is no Java {place}: {INSTALL}")
    if version < OLDEST:
        raise IpdsError(f"{java} is Java {version}, which is too old: {INSTALL}")
    return java


def _options(terminal: bool) -> list[str]:
    chosen = [f"@{FILES / 'jvm.options'}", f"-Dipds.terminal={str(terminal).lower()}"]
    if memory := os.environ.get("IPDS_MEMORY"):
        chosen.append(f"-Xmx{memory}")
    # netlib's native bridge prints an error where the machine has no such library to load.
    chosen += [
        f"-Ddev.ludovic.netlib.{library}.allowNative=false"
        for library in ("blas", "lapack")
        if ctypes.util.find_library(library) is None
    ]
    return chosen + shlex.split(os.environ.get("IPDS_JAVA_OPTS", ""))


def command(main: str, terminal: bool = False) -> list[str]:
    """It runs this class of the local runner, on the Spark that pyspark holds."""
    java = program()
    classes = [FILES / "ipds-local-runner.jar", jar(), spark_jars() / "*"]
    classes += filter(None, [os.environ.get("IPDS_CLASSPATH")])
    class_path = os.pathsep.join(map(str, classes))
    return [java, *_options(terminal), "-cp", class_path, f"io.ipds.local.{main}"]


def environment() -> dict[str, str]:
    settings = {"SPARK_LOCAL_IP": "127.0.0.1", **os.environ}
    locale = next(filter(None, map(settings.get, ("LC_ALL", "LC_CTYPE", "LANG"))), "C")
    # Java names files in the locale's encoding, and the bare C locale has no accents.
    return settings | {"LC_ALL": "C.UTF-8"} if locale in ("C", "POSIX") else settings

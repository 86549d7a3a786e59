"""Builds the jars with Maven, and puts them into the wheel."""

import shutil
import subprocess
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

CARRIED = (
    "spark-job/target/ipds-spark-job.jar",
    "local-runner/target/ipds-local-runner.jar",
    "conf/jvm.options",
)


class Jars(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        maven = shutil.which("mvn")
        if maven is None:
            raise SystemExit(
                "Building ipds needs Maven and JDK 17 or later: install them, or install a wheel"
            )
        subprocess.run(
            [maven, "-B", "-q", "-Dmaven.test.skip", "package"], cwd=self.root, check=True
        )
        for name in CARRIED:
            build_data["force_include"][str(Path(self.root, name))] = f"ipds/java/{Path(name).name}"

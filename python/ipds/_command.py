"""The command `ipds`."""

import os
import subprocess
import sys

from ipds import _java
from ipds._errors import IpdsError


def main() -> None:
    terminal = sys.stderr.isatty() and os.environ.get("TERM", "dumb") != "dumb"
    try:
        command = [*_java.command("LocalRunner", terminal), *sys.argv[1:]]
    except IpdsError as lack:
        sys.exit(f"ipds: {lack}")
    if os.name == "nt":
        sys.exit(subprocess.call(command, env=_java.environment()))
    os.execve(command[0], command, _java.environment())

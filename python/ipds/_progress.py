"""Waits for a call in a JVM, and shows its progress."""

import logging
import sys
import time
from collections.abc import Callable
from typing import Any, Protocol

from ipds._errors import IpdsError, Refusal, warn

LOG = logging.getLogger("ipds")

Progress = bool | Callable[[str], None] | None
Event = dict[str, Any]


class Call(Protocol):
    def events(self, seconds: float) -> list[Event]:
        """Those since the last time. It waits at most this long for one."""

    def cancel(self) -> None: ...


class _ProgressLine:
    """One line on standard error that is rewritten, and wiped at the end. Quick work shows none."""

    def __init__(self) -> None:
        self.began, self.width, self.text = time.monotonic(), 0, "loading the data"

    def show(self) -> None:
        if (seconds := time.monotonic() - self.began) > 0.5:
            self._write(f"ipds, {seconds:.0f} s: {self.text}"[:120])

    def wipe(self) -> None:
        if self.width:
            self._write("")

    def _write(self, text: str) -> None:
        print("\r" + text.ljust(self.width), end="" if text else "\r", file=sys.stderr, flush=True)
        self.width = len(text)


def wait(call: Call, progress: Progress, reworded: Callable[[str], str]) -> Any:
    """The call's value. An interrupt cancels it, with its Spark jobs."""
    watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    line, warnings = _ProgressLine(), []
    last: Event | None = None
    try:
        while last is None:
            for event in call.events(min(0.1, 0.002 + (time.monotonic() - line.began) / 50)):
                if "progress" in event:
                    line.text = event["progress"]
                    LOG.info(line.text)
                    if callable(progress):
                        progress(line.text)
                elif "warning" in event:
                    warnings.append(reworded(event["warning"]))
                else:
                    last = event
            if progress is True or (progress is None and watched):
                line.show()
    except BaseException:
        call.cancel()
        raise
    finally:
        line.wipe()
    return _outcome(last, warnings, reworded)


def _outcome(event: Event, warnings: list[str], reworded: Callable[[str], str]) -> Any:
    for message in dict.fromkeys(warnings):
        warn(message)
    if "refusal" in event:
        raise Refusal(reworded(event["refusal"]))
    if "failure" in event:
        error = IpdsError(reworded(event["failure"]))
        error.java_trace = event["trace"]
        raise error
    return event["value"]

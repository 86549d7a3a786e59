"""The JVM that works where there is no Spark session. It is kept for the next call.

It reads calls from a pipe and ends when that closes, so it ends with Python, however Python does.
"""

import atexit
import contextlib
import json
import os
import queue
import subprocess
import tempfile
import threading
from collections.abc import Callable
from typing import Any

from ipds import _java, _progress

# The JVM gives a cancelled call five seconds to clean up.
SECONDS_TO_END = 10


class Worker:
    def __init__(self) -> None:
        command = _java.command("LocalWorker")
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 It stays open for as long as the JVM runs.
        # In a process group of its own, so that Ctrl-C reaches only Python, which then cancels.
        self._process: Any = subprocess.Popen(
            command,
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=_java.environment(),
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._events: queue.SimpleQueue[_progress.Event] = queue.SimpleQueue()
        threading.Thread(target=self._read, name="ipds events", daemon=True).start()

    def _read(self) -> None:
        with open(self._process.stdout.fileno(), "rb", closefd=False) as lines:
            for line in lines:
                # The JVM itself may print here too, as under an option in IPDS_JAVA_OPTS.
                with contextlib.suppress(ValueError):
                    if line.startswith(b"{"):
                        self._events.put(json.loads(line))
        code = self._process.wait()
        self._process.stdout.close()
        with self._log:
            self._log.seek(0)
            said = self._log.read().decode(errors="replace").strip()
        cause = (
            "the system ended it, probably for lack of memory: set IPDS_MEMORY to what is free"
            if code == -9
            else f"its exit code is {code}. {said[:300]}".strip()
        )
        self._events.put({"failure": f"the solver's JVM ended: {cause}", "trace": said})

    def is_ready(self) -> bool:
        return not self._process.stdin.closed and self._process.poll() is None

    def send(self, method: str, arguments: list[Any]) -> None:
        request = {"method": method, "arguments": arguments, "workingFolder": "file:" + os.getcwd()}
        unsent = json.dumps(request).encode() + b"\n"
        # If the JVM is gone, an event says why.
        with contextlib.suppress(BrokenPipeError):
            while unsent:
                unsent = unsent[self._process.stdin.write(unsent) :]

    def events(self, seconds: float) -> list[_progress.Event]:
        try:
            return [self._events.get(timeout=seconds)]
        except queue.Empty:
            return []

    def let_go(self) -> None:
        self._process.stdin.close()

    def cancel(self) -> None:
        """Ends the call, and the JVM with it."""
        self.let_go()
        try:
            self._process.wait(SECONDS_TO_END)
        except subprocess.TimeoutExpired:
            self._process.kill()


class _Keeper:
    """Holds this process's worker. Threads take turns, since one call uses every core."""

    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._worker: Worker | None = None

    def _started(self) -> Worker:
        if self._worker is None or not self._worker.is_ready():
            self.end()
            self._worker = Worker()
        return self._worker

    def start(self) -> None:
        """Lets the JVM start up while Python prepares a call."""
        with self._turn:
            self._started()

    def call(
        self,
        method: str,
        arguments: list[Any],
        progress: _progress.Progress,
        reworded: Callable[[str], str],
    ) -> Any:
        with self._turn:
            worker = self._started()
            try:
                worker.send(method, arguments)
            except BaseException:
                worker.cancel()
                raise
            return _progress.wait(worker, progress, reworded)

    def end(self) -> None:
        if self._worker:
            self._worker.cancel()

    def forget(self) -> None:
        """A forked child must neither talk to its parent's JVM nor keep it alive."""
        if self._worker:
            self._worker.let_go()
        self._turn, self._worker = threading.Lock(), None


KEPT = _Keeper()
atexit.register(KEPT.end)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=KEPT.forget)

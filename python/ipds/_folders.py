"""Output folders, on this machine or wherever Spark's file systems reach."""

import contextlib
import os
import re
import shutil
import tempfile
import uuid
import weakref
from pathlib import Path
from typing import Any

from ipds import _spark


def location(place: str | os.PathLike[str], spark: Any = None) -> str:
    """A path with no scheme means what it does to the session, or without one this machine's disk."""
    text = os.fspath(place)
    if re.match(r"\w[\w+.-]+:/", text) or not _spark.has_local_files(spark):
        return text
    return "file:" + os.path.abspath(os.path.expanduser(text))


def _delete(bridge: Any, place: str) -> None:
    # At exit the JVM may be gone already.
    with contextlib.suppress(Exception):
        bridge.delete(place)


class Folder:
    def __init__(self, place: str, parent: "Folder | None" = None) -> None:
        self.location = place
        # A scratch folder lives for as long as any folder inside it is in use.
        self._parent = parent

    @staticmethod
    def scratch(spark: Any) -> "Folder":
        """It is deleted once nothing refers to it. Executors can write there if they share a file system."""
        if _spark.has_local_files(spark):
            made = tempfile.mkdtemp(prefix="ipds-")
            top = Folder("file:" + made)
            weakref.finalize(top, shutil.rmtree, made, ignore_errors=True)
        else:
            top = Folder(f".ipds-{uuid.uuid4().hex}")
            weakref.finalize(top, _delete, _spark.bridge(spark), top.location)
        return top.child("output")

    def child(self, name: str) -> "Folder":
        return Folder(f"{self.location}/{name}", self)

    def local(self) -> Path | None:
        return (
            Path(re.sub("^file:(//)?", "", self.location))
            if self.location.startswith("file:")
            else None
        )

    def text(self, name: str) -> str | None:
        """None if there is no such file. A local folder needs no JVM."""
        if local := self.local():
            return (local / name).read_text("utf-8-sig") if (local / name).is_file() else None
        found: str | None = _spark.bridge(_spark.attach()).read(self.location, name)
        return found

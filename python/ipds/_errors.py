"""What the package raises and warns of."""

import inspect
import warnings


class IpdsError(Exception):
    """The work could not be done. If Java failed, `java_trace` has its stack trace."""

    java_trace = ""


class Refusal(IpdsError, ValueError):
    """The job or its data was refused. The message names the place and the remedy."""


class IpdsWarning(UserWarning):
    """There is an answer, but it may not be the one that was wanted."""


def warn(message: str) -> None:
    """Warns at the line of the user's code that called the package."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == "ipds":
        level, frame = level + 1, frame.f_back
    warnings.warn(message, IpdsWarning, stacklevel=level)

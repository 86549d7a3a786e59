"""Dates as days since 1970, as Java's `Dates` counts them and `DateText` reads them."""

import re
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ipds._errors import Refusal

SECONDS_OF_A_DAY = 86_400
MICROS_OF_A_DAY = SECONDS_OF_A_DAY * 10**6
EPOCH = date(1970, 1, 1).toordinal()

# What Java's String.trim takes off.
BLANKS = "".join(map(chr, range(33)))

MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
MONTHS = {
    spelled: number
    for number, name in enumerate(MONTH_NAMES.split(), 1)
    for spelled in (name, name[:3])
}

TIME = (
    r"(?:[T ](?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:[.,](?P<fraction>\d+))?)?"
    r"(?: (?P<half>[AP])M)?"
    r"(?: ?(?:Z|UTC|GMT|(?P<sign>[-+])(?P<hours>\d\d)"
    r"(?::?(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d))?)?))?)?"
)
FORMS = [
    re.compile(day + TIME, re.ASCII)
    for day in (
        r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
        r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4})",
        r"(?P<day>\d\d?)(?P<mark>[- ])(?P<month>[A-Za-z]+)(?P=mark)(?P<year>\d{4})",
        r"(?P<month>[A-Za-z]+) (?P<day>\d\d?),? (?P<year>\d{4})",
    )
]


def _micros(text: str) -> int:
    """Raises a ValueError if the text is no date."""
    found = next(filter(None, (form.fullmatch(text) for form in FORMS)), None)
    if found is None:
        raise ValueError(text)
    part = found.groupdict("0")
    month = MONTHS.get(part["month"].lower()) or int(part["month"])
    day = date(int(part["year"]), month, int(part["day"])).toordinal() - EPOCH
    hour = int(part["hour"])
    if hour not in (range(1, 13) if found["half"] else range(24)):
        raise ValueError(text)
    if found["half"]:
        hour = hour % 12 + (12 if found["half"] == "P" else 0)
    clock = 3600 * hour + 60 * int(part["minute"]) + int(part["second"])
    zone = 3600 * int(part["hours"]) + 60 * int(part["minutes"]) + int(part["seconds"])
    seconds = clock + zone if found["sign"] == "-" else clock - zone
    return day * MICROS_OF_A_DAY + seconds * 10**6 + int(part["fraction"][:6].ljust(6, "0"))


def days(cells: Any, name: str) -> Any:
    """From a Series of dates, timestamps or text. NaN where it is empty or blank."""
    if isinstance(cells.dtype, pd.DatetimeTZDtype):
        cells = cells.dt.tz_convert(None)
    if isinstance(cells.dtype, np.dtype) and cells.dtype.kind == "M":
        micros = cells.to_numpy().astype("datetime64[us]").astype(np.int64)
        return np.where(cells.isna(), np.nan, micros / MICROS_OF_A_DAY)
    codes, distinct = pd.factorize(cells)
    # An empty cell has the code -1, and so takes the last entry.
    read = np.full(len(distinct) + 1, np.nan)
    for code, cell in enumerate(distinct):
        if text := str(cell).strip(BLANKS):
            try:
                read[code] = float(_micros(text)) / MICROS_OF_A_DAY
            except ValueError:
                raise Refusal(
                    f"row {np.argmax(codes == code) + 1}, column '{name}': '{text[:60]}' is no date,"
                    " though the column is read as dates. Write it as 2024-03-01 or"
                    " 2024-03-01 14:30:00, or leave the cell empty"
                ) from None
    return read[codes]


def part_of(days_since_1970: Any, part: str) -> Any:
    """As Java's `DatePart`: months and weekdays count from 1, with January and Monday."""
    seconds = np.floor(days_since_1970 * SECONDS_OF_A_DAY + 0.5).astype(np.int64)
    if part == "hour":
        return seconds // 3600 % 24
    if part == "weekday":
        # 1970 began on a Thursday.
        return (seconds // SECONDS_OF_A_DAY + 3) % 7 + 1
    if part == "month":
        return seconds.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64) % 12 + 1
    raise Refusal(f"model.json is damaged: a date has no part '{part[:60]}'")

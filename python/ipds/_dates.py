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


def days_of_cell(cell: Any, place: str) -> float:
    """From a date, a timestamp or a text. NaN if it is blank."""
    text = str(cell).strip(BLANKS)
    try:
        return float(_micros(text)) / MICROS_OF_A_DAY if text else np.nan
    except ValueError:
        raise Refusal(
            f"{place}: '{text[:60]}' is no date, though the column is read as dates. Write it as"
            " 2024-03-01 or 2024-03-01 14:30:00, or leave the cell empty"
        ) from None


def days(cells: Any, name: str) -> Any:
    """From a Series of dates, timestamps or text. NaN where it is empty or blank."""
    if isinstance(cells.dtype, pd.DatetimeTZDtype):
        cells = cells.dt.tz_convert(None)
    if isinstance(cells.dtype, np.dtype) and cells.dtype.kind == "M":
        micros = cells.to_numpy().astype("datetime64[us]").astype(np.int64)
        return np.where(cells.isna(), np.nan, micros / MICROS_OF_A_DAY)
    codes, distinct = pd.factorize(cells)
    found, firsts = np.unique(codes, return_index=True)
    read = [
        days_of_cell(cell, f"row {first + 1}, column '{name}'")
        for cell, first in zip(distinct, firsts[found >= 0], strict=True)
    ]
    # An empty cell has the code -1, and so takes the last entry.
    return np.array([*read, np.nan])[codes]


def part_of(days_since_1970: Any, part: str) -> Any:
    """As Java's `DatePart`: months and weekdays count from 1, with January and Monday.

    It uses only arithmetic, so it takes the values of a `Formula` as well as arrays.
    """
    seconds = (days_since_1970 * SECONDS_OF_A_DAY + 0.5) // 1
    if part == "hour":
        return seconds // 3600 % 24
    if part == "weekday":
        # 1970 began on a Thursday.
        return (seconds // SECONDS_OF_A_DAY + 3) % 7 + 1
    if part == "month":
        return _month(seconds // SECONDS_OF_A_DAY)
    raise Refusal(f"model.json is damaged: a date has no part '{part[:60]}'")


def _month(whole_days: Any) -> Any:
    """Years are counted from 1 March here, so that a leap day is the last of its year."""
    # The calendar repeats after 400 years, and one such cycle began on 1 March 2000.
    day = (whole_days - (date(2000, 3, 1).toordinal() - EPOCH)) % 146_097
    # A century has 146,097 / 4 days on average, and a year within it 1,461 / 4.
    day_of_century = (day * 4 + 3) % 146_097 // 4
    day_of_year = (day_of_century * 4 + 3) % 1461 // 4
    # From March on, every five months have 153 days.
    return ((day_of_year * 5 + 2) // 153 + 2) % 12 + 1

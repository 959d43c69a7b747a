"""Numbers as people and instruments write them: decimal commas, units, clock times."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ctlteach.measured import words
from ctlteach.models.polynomial import Array

_DIGITS = r"[-+]?(?:\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|\d+(?:[.,]\d{3})*(?:[.,]\d*)?|[.,]\d+)"
_NUMBER = re.compile(
    rf"({_DIGITS}(?:[eE][-+]?\d+)?)(?<!,) ?((?:[^\W\d_]|[%°])[^\s\d,;:=|]{{0,7}})?"
)
_FLOAT = r"[-+]?\d+\.\d*(?:[eE][-+]?\d+)?"
# A complex value in one cell: (-3.0dB,45.0°), or 0.5,-0.5, or 0.5-0.5j.
PAIR = re.compile(
    rf"\(?({_FLOAT})(dB)?(?:,|(?=[-+].*[ij]\)?$))({_FLOAT})(?:[ij]|([^\s\d,;)]{{1,3}}))?\)?"
)
_CLOCK = re.compile(
    r"\[?(?:(\d{1,4}[-/. ]+\w{1,9}[-/. ]+\d{1,4}|0 days)[ T,_]+)?(\d{1,4}):(\d\d)(?::(\d\d))?"
    r"(?:[.,:](\d+))? ?([AaPp][Mm])? ?(?:Z|UTC|([-+]\d\d):?\d\d)?\]?"
)
_MISSING = re.compile(
    r"|[-+]?(nan|inf\w*|∞)|n/?a|null|none|[-–—?*#]+|#.*|err(or)?|ov(er)?\w*|o\.?l\.?", re.IGNORECASE
)
_SWITCH = {"on": "1", "off": "0", "true": "1", "false": "0", "high": "1", "low": "0"}
# The unit of a clock such as 12:30, which may be hours and minutes or minutes and seconds.
TWO_PART_CLOCK = "a clock with two fields"
CLOCK = "clock time"


def tidy(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell.replace("º", "°")).replace("−", "-")
        cell = re.sub(r"^\s*–(?=\d)", "-", cell)
    cell = cell.strip(" \t\"'")
    # A spreadsheet's accounting formats write -1.5 as (1.5) or 1.5-.
    if cell[-1:] in ")-" and (match := re.fullmatch(r"\((\d+[.,]?\d*)\)|(\d[\d.,]*)-", cell)):
        return "-" + (match[1] or match[2])
    return _SWITCH.get(cell.lower(), cell)


def is_value(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _CLOCK.fullmatch(cell) or PAIR.fullmatch(cell))


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def quantity(text: str) -> tuple[float, str] | None:
    """A lone number with its unit, as in an instrument's settings."""
    match = _NUMBER.fullmatch(tidy(text))
    if not match:
        return None
    grouped = re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", match[1])
    value = _float(match[1], "," if "," in match[1] else ".")
    return None if grouped or math.isnan(value) else (value, match[2] or "")


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that these cells prove to be decimal; "?" stands for a number such as 1,234."""
    found = set()
    for match in filter(None, map(_NUMBER.fullmatch, cells)):
        marks = re.findall("[.,]", match[1])
        if re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", match[1]):
            found |= {"?"} if marks == [","] else set()
        elif len(marks) > 1 and len(set(marks)) == 1:
            found.add("," if marks[0] == "." else ".")
        elif marks:
            found.add(marks[-1])
    return found


def points_may_group(cells: Sequence[str]) -> bool:
    """Whether a column runs like 950, 1.000, 1.050, as whole numbers do in German."""
    pointed = [cell for cell in cells if "." in cell]
    bare = any(re.fullmatch(r"-?\d{1,3}", cell) for cell in cells)
    grouped = all(re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", cell) for cell in pointed)
    return bare and grouped and len(pointed) > 2


def _float(digits: str, decimal: str) -> float:
    group = "," if decimal == "." else "."
    if group in digits and not re.match(
        rf"[-+]?[1-9]\d{{0,2}}(\{group}\d{{3}})+(?![\deE])", digits
    ):
        # The other mark does not group thousands here, so it is this cell's decimal mark.
        group, decimal = decimal, group
    try:
        return float(re.sub(rf"[ '’{group}]", "", digits).replace(decimal, "."))
    except ValueError:
        return math.nan


def numbers(cells: Sequence[str], decimal: str, unit: str) -> tuple[Array, str]:
    """Values, NaN where there is none, and their one unit. `unit` is what the heading says."""
    matches = [_NUMBER.fullmatch(cell) for cell in cells]
    values = np.array([_float(m[1], decimal) if m else math.nan for m in matches])
    units = [m[2] or "" if m else "" for m in matches]
    written = Counter(filter(None, units))
    if not written:
        return values, unit
    usual, count = written.most_common(1)[0]
    if count == np.count_nonzero(np.isfinite(values)) and usual not in set(words.PREFIXES) - {"m"}:
        return values, usual
    size, base = words.base_unit(unit) if unit != "m" else (1.0, unit)
    if not unit and sum(written.values()) > len(cells) / 2:
        base = words.base_unit(usual)[1]
    factors = {"": size}
    for text in written:
        factor, own = words.base_unit(text) if text != base else (1.0, base)
        known = own.lower() == base.lower()
        factors[text] = factor if known else math.nan if own else factor * size
    return values * np.array([factors[text] for text in units]), base


def is_clock(cells: Sequence[str]) -> bool:
    return sum(bool(_CLOCK.fullmatch(cell)) for cell in cells) > len(cells) / 2


def clock_seconds(cells: Sequence[str]) -> tuple[Array, str]:
    """Seconds from the earliest of some clock times, which may have dates."""
    seconds, dates, unit, period = np.full(len(cells), math.nan), [""] * len(cells), CLOCK, 86400
    for k, match in enumerate(map(_CLOCK.fullmatch, cells)):
        if not match:
            continue
        date, first, second, third, fraction, half, zone = match.groups("")
        hour = int(first) % 12 + 12 * (half.lower() == "pm") if half else int(first)
        if third or date or half:
            whole = 3600 * (hour - int(zone or 0)) + 60 * int(second) + int(third or 0)
        else:
            whole, period = 60 * hour + int(second), 3600
            unit = unit if fraction else TWO_PART_CLOCK
        seconds[k], dates[k] = whole + float(f"0.{fraction}"), date
    known = np.isfinite(seconds)
    if any(dates):
        days = _days(set(dates) - {""})
        seconds += 86400 * np.array([days.get(date, math.nan) for date in dates])
    else:
        seconds[known] = np.unwrap(seconds[known], period=period)
    return seconds - np.min(seconds[np.isfinite(seconds)], initial=math.inf), unit


def _days(dates: set[str]) -> dict[str, float]:
    """Day numbers. Of the two ways to read 01/02 and 02/02, a log takes the one with no gap."""
    import pandas as pd

    if len(dates) == 1:
        return dict.fromkeys(dates, 0.0)
    readings: list[Any] = []
    for dayfirst in (False, True):
        stamps = pd.to_datetime(list(dates), format="mixed", dayfirst=dayfirst, errors="coerce")
        readings.append(np.asarray((stamps - stamps.min()) / pd.Timedelta(days=1), float))
    best = min(readings, key=lambda days: np.nan_to_num(days, nan=1e6).max())
    return dict(zip(dates, best, strict=True))

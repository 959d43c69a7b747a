"""The time of each row in seconds, from a time column or from a count and a sample interval."""

import math
import numbers
from typing import NamedTuple

import numpy as np

from ctlteach.measured import cells, words
from ctlteach.measured.table import MIN_ROWS, Column, Key, Table
from ctlteach.models.polynomial import Array
from ctlteach.models.typeset import number

_INTERVAL = (
    r"(x|t|time)?inc(r|rement)?|deltax|deltat|dt|ts|timestep|interval|"
    r"(sample|sampling|log|logging|time)(interval|period|time)"
)
_RATE = r"fs|(sample|sampling|scan)(rate|frequency|freq)"
_START = r"start|starttime|x0|t0|xzero|xorigin|xorg"
_UNITS = "time_unit= as 's', 'ms', 'us', 'min' or 'h'"


class Times(NamedTuple):
    seconds: Array
    column: Column | None
    told: str


def finite(value: object, argument: str) -> float:
    if not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise ValueError(f"The argument {argument}= must be a finite number, not {value!r}.")
    return float(value)


def is_steady(column: Column) -> bool:
    """Whether a column advances as a clock or a counter does."""
    known = column.known
    if len(known) < max(MIN_ROWS, len(column.values) / 2):
        return False
    moves = np.diff(known[:: len(known) // 60 + 1])
    usual = np.median(moves)
    return bool(usual and np.mean(np.abs(moves - usual) < 0.2 * abs(usual)) > 0.85)


def is_count(column: Column) -> bool:
    return len(column.known) >= MIN_ROWS and bool(np.mean(np.diff(column.known) == 1) > 0.95)


def _is_row_label(table: Table, column: Column) -> bool:
    """The index that pandas and R write: a count with no heading, beside columns that have one."""
    return not column.name and any(c.name for c in table.columns) and is_count(column)


def _is_ordered(column: Column) -> bool:
    moves = np.sign(np.diff(column.known))
    return len(moves) >= MIN_ROWS - 1 and 0 < 0.8 * int(np.count_nonzero(moves)) < abs(
        int(moves.sum())
    )


def _find(table: Table, taken: list[Column]) -> Column | None:
    free = [c for c in table.columns if c not in taken and _is_ordered(c)]
    clocks = [c for c in free if c.unit in (cells.CLOCK, cells.TWO_PART_CLOCK)]
    numeric = [c for c in free if c not in clocks]
    in_time = [c for c in numeric if words.scale(c.unit, words.SECONDS)]
    # T, alone or with a number, is as often a temperature.
    named = [c for c in numeric if c.suggests("time") and (len(c.name) > 3 or is_steady(c))]
    named = [c for c in named if c in in_time or is_steady(c) or c is table.columns[0]]
    steady = [c for c in numeric if is_steady(c) and not c.suggests("output")]
    first = table.columns[1:2] if _is_row_label(table, table.columns[0]) else table.columns[:1]
    unnamed = [c for c in steady if not is_count(c) and (not c.name or c in first)]
    # A circuit simulator's steps are far from even.
    leading = [c for c in numeric[:1] if c is table.columns[0] and np.all(np.diff(c.known) > 0)]
    leading = leading if len(table.columns) > 1 else []
    counts = [c for c in steady if is_count(c)]
    ranked = [c for c in named if c in in_time] + in_time + clocks + named
    return next(iter(ranked + unnamed + counts + leading), None)


def _stated(table: Table, pattern: str, scales: dict[str, float]) -> float | None:
    """A setting from above the table, in the base unit of `scales`."""
    text, unit = table.setting(pattern) or ("", "")
    value, own = cells.quantity(text) or (None, "")
    unit = own or unit
    for spelling in ("Sa/s", "S/s", "SPS", "sps"):
        unit = unit.replace(spelling, "Hz")
    size = words.scale(unit, scales) if unit else scales.get("hz", 1)
    return None if value is None or size is None else value * size / scales.get("hz", 1)


def times_of(
    table: Table, key: Key | None, unit: str | None, interval: float | None, taken: list[Column]
) -> Times:
    if unit is not None and not words.scale(str(unit), words.SECONDS):
        raise ValueError(f"There is no unit of time {unit!r}. Give {_UNITS}.")
    if interval is not None and finite(interval, "interval") <= 0:
        raise ValueError("The argument interval= must be the positive time between rows, in s.")
    column = _find(table, taken) if key is None else table.column(key, "time")
    rate = _stated(table, _RATE, words.RAD_PER_SECOND)
    stated = _stated(table, _INTERVAL, words.SECONDS) or (1 / rate if rate else None)
    counted = (
        column is not None and is_count(column) and not words.scale(column.unit, words.SECONDS)
    )
    if column is not None and counted:
        indexed = column.suggests("index") or words.suggests(column.unit, "index")
        indexed = indexed or _is_row_label(table, column)
        named = column.suggests("time") or column.unit == cells.CLOCK
        counted = not named and bool(indexed or column.name or stated or interval)
    if column is not None and interval is None and (unit or not counted):
        return _from_column(table, column, unit, stated)
    step = interval or stated
    if not step or step < 0:
        found = f"{column} only counts the rows" if column else "no column looks like time"
        raise ValueError(
            f"The times are unknown: {found}. Give interval= in seconds between rows, or name a "
            f"column with time=. {table.choices()}"
        )
    start = _stated(table, _START, words.SECONDS) or 0.0
    count = column.values if column and counted else np.arange(len(table.lines))
    source = "as given" if interval else "as the file states"
    return Times(start + step * count, column, f"a row every {number(step, 's')}, {source}")


def _from_column(table: Table, column: Column, given: str | None, stated: float | None) -> Times:
    values, known = column.values, column.known
    if column.unit == cells.CLOCK:
        return Times(values, column, f"{column}, a clock, in s from its start")
    if column.unit == cells.TWO_PART_CLOCK and not given:
        raise ValueError(
            f"Is {column} minutes and seconds, or hours and minutes? Give time_unit='s' or "
            "time_unit='min' for its last field."
        )
    above = table.setting(r"(time|x|horizontal)units?")
    unit = given or column.unit or (above[0] if above else "")
    since_1970 = next((u for u, size in _EPOCHS if 1e9 < np.median(known) * size < 4e9), "")
    unit = unit or since_1970
    if not unit:
        moves = np.abs(np.diff(known))
        whole, usual = np.all(known == np.round(known)), np.median(moves)
        days = 36_000 < known[0] < 60_000 and usual < 0.005
        # A microcontroller's counter jitters, and has run for a while before the first row.
        ticks = usual >= 10 or (usual >= 2 and np.ptp(moves) > 0) or known[0] >= 500
        if days or usual >= 100 or (whole and ticks):
            raise ValueError(
                f"The time in {column} has no unit, and advances by {number(usual)} a row, which "
                f"may not be seconds. Give {_UNITS}{', or as d for days' if days else ''}."
            )
        table.notes.append(
            "The time has no unit and was taken as seconds. If not, give time_unit=."
        )
    size = words.scale(unit or "s", words.SECONDS)
    if size is None:
        raise ValueError(f"The unit {unit!r} of {column} is not one of time. Give {_UNITS}.")
    # Some scopes state the unit of their screen's scale, and write the column in seconds.
    from_above = above and not given and not column.unit and size != 1
    if from_above and stated and math.isclose(np.median(np.diff(known)), stated, rel_tol=0.05):
        raise ValueError(
            f"The settings give the time in {unit}, but their sample interval suggests that "
            f"{column} is in seconds. Give {_UNITS}."
        )
    if since_1970 or known.min() * size > 1e9:
        return Times((values - known.min()) * size, column, f"{column} in {unit}, from its start")
    return Times(values * size, column, f"{column} in {unit or 's'}")


_EPOCHS = (("s", 1), ("ms", 1e-3), ("ns", 1e-9))

"""A step test: an output against time, and the input that caused it."""

from dataclasses import dataclass
from html import escape
from typing import Literal

import numpy as np

from ctlteach.measured import clock, roles, signals
from ctlteach.measured.files import Source
from ctlteach.measured.table import Column, Key, Table, read_table
from ctlteach.models.polynomial import Array
from ctlteach.models.typeset import number

# An input that changes more often is averaged into this many levels.
MAX_STEPS = 2000


@dataclass(frozen=True, eq=False, repr=False)
class Measured:
    """`taken` says which column went where, and `notes` what was assumed or left out."""

    name: str
    taken: dict[str, str]
    notes: tuple[str, ...]

    @property
    def summary(self) -> str:
        """The columns and units, in one sentence."""
        parts = [f"{k} {text}" for k, text in self.taken.items() if k not in ("rows", "not used")]
        return f"From {self.name}: {'; '.join(parts)}."

    def __repr__(self) -> str:
        rows = [f"  {role:10} {text}" for role, text in self.taken.items()]
        return "\n".join([f"Read from {self.name}", *rows, *self.notes])

    def _repr_html_(self) -> str:
        return f'<pre style="white-space:pre-wrap">{escape(repr(self))}</pre>'


@dataclass(frozen=True, eq=False, repr=False)
class StepTest(Measured):
    """`time` in seconds, `input` and `output`, for each row that was kept.

    The input is `input_before` plus `step_sizes` at `step_times`. A step may have come as much as
    `slack` seconds before the row that first shows it. `spikes` has the times and values left out.
    `output_before` is the output at rest, if that was given.
    """

    time: Array
    input: Array
    output: Array
    input_unit: str
    output_unit: str
    has_input: bool
    input_before: float
    step_times: Array
    step_sizes: Array
    slack: float
    spikes: tuple[Array, Array]
    output_before: float | None = None


def read_step_test(
    path: Source,
    time: Key | None = None,
    input: Key | Literal[False] | None = None,
    output: Key | None = None,
    *,
    time_unit: str | None = None,
    interval: float | None = None,
    input_before: float | None = None,
    output_before: float | None = None,
    step_size: float | None = None,
    step_time: float | None = None,
    until: float | None = None,
    keep_spikes: bool = False,
    run: int | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> StepTest:
    r"""Read a step test from a file. Show the result to see what was taken.

    Parameters
    ----------
    path : path, bytes, open file or DataFrame
        Text, .xlsx or .mat.
    time, input, output : str or int, optional
        Column names, or positions from 0; leave out those that are plain. `input=False` for none.
    time_unit, interval : optional
        Such as "ms"; or with no time column, the seconds between rows.
    input_before : float, optional
        The input at which the plant rested before the first row.
    output_before : float, optional
        The output at rest, in the file's unit. A log that starts after the step needs it.
    step_size, step_time : float, optional
        The step, if no column has it; the time is in seconds.
    until : float, optional
        Drop the rows after this many seconds.
    keep_spikes : bool
        Keep readings that leap away and come back.
    run, sheet, encoding, decimal : optional
        Which run (from 0) or worksheet (in a .mat file, which variable), the text's encoding,
        and "." or ",".

    Returns
    -------
    StepTest
        `time` in seconds, `input`, `output`, and `notes` on what was assumed.

    Examples
    --------
    >>> rows = [f"{t},{int(t >= 5)},{2 - 2 * np.exp(min(5 - t, 0) / 4)}" for t in range(40)]
    >>> len(ctl.read_step_test("\n".join(["time (s),input,output", *rows]).encode()).time)
    40
    """
    amounts = {
        "input_before": input_before, "output_before": output_before,
        "step_size": step_size, "step_time": step_time, "until": until
    }  # fmt: skip
    for argument, amount in amounts.items():
        if amount is not None:
            clock.finite(amount, argument)
    whole = read_table(path, sheet, encoding, decimal)
    named = {
        argument: whole.column(key, argument)
        for argument, key in (("time", time), ("input", input), ("output", output))
        if key is not None and key is not False
    }
    if len(set(named.values())) < len(named):
        raise ValueError("One column was given twice. Check time=, input= and output=.")
    if time is None and is_sweep(whole):
        raise ValueError("This looks like a frequency sweep. Use read_sweep, or give time=.")
    times = clock.times_of(whole, time, time_unit, interval, list(named.values()))
    timed = whole.complete_rows([times.column] if times.column and interval is None else [])
    rows = whole.one_run(times.seconds, timed & np.isfinite(times.seconds), run, "time")
    if until is not None:
        rows = rows[times.seconds[rows] <= until]
    if len(rows) < 5 or not np.ptp(times.seconds[rows]):
        raise ValueError(
            "The time hardly advances in the rows that are left. Check time= and until=."
        )
    table = whole.keeping(rows)
    t = _spread_ties(times.seconds[rows], table.notes)

    given = {role: table.column(column.position, role) for role, column in named.items()}
    free = roles.candidates(table, [*given.values(), *filter(None, [times.column])])
    # Some simulators repeat the time beside every trace.
    free = [c for c in free if not np.array_equal(c.values, times.seconds[rows])]
    u_column = given.get("input")
    if input is None and step_size is None:
        u_column = roles.find_input(table, free, "output" in given)
    if u_column and (step_size is not None or step_time is not None):
        raise ValueError(
            f"The input is in {u_column}, so step_size= and step_time= do not apply. "
            "Leave them out, or give input=False."
        )
    y_column = given.get("output") or roles.find_output(table, free, u_column)
    if input is None and step_size is None:
        if not u_column:
            roles.check_none_missed(table, free, y_column)
        elif output is None:
            roles.check_order(table, u_column, y_column)

    good = table.complete_rows([y_column])
    spiked = np.zeros(len(t), bool)
    spiked[good] = False if keep_spikes else signals.spikes(y_column.values[good])
    if spiked.any():
        table.notes.append(
            f"Left out the spike in {table.where(spiked)}. To keep it, give keep_spikes=True."
        )
    good &= ~spiked
    y = y_column.values
    if signals.is_clipped(y[good]):
        table.notes.append(
            "The output sticks at one value, as if clipped, which would spoil a fit. Widen the "
            "sensor's range, or drop that part with until=."
        )
    if u_column:
        u = _levels(table, u_column, keep_spikes)
        before = (
            _resting(table, u, np.where(good, y, np.nan)) if input_before is None else input_before
        )
        sizes = np.diff(u, prepend=before)
        # A change in the last row is the logger switching off, and has no response on record.
        at = np.flatnonzero(sizes[:-1])
        if not len(at):
            raise ValueError(
                f"The input {u_column} never leaves {number(before)}. Name another column with "
                "input=, or give the level before the first row as input_before=."
            )
        step_times, step_sizes = t[at], sizes[at]
        slack = float(t[at[0]] - t[max(at[0] - 1, 0)])
        told = f"{_described(u_column)}, {len(at)} step{'s' * (len(at) > 1)}"
    else:
        before, slack = input_before or 0.0, 0.0
        step_times, step_sizes = _assumed_step(table, t, step_time, step_size)
        u = before + step_sizes[0] * (t >= step_times[0])
        told = f"none: a step of {number(step_sizes[0])} at {number(step_times[0], 's')}"
    taken = {
        "time": times.told,
        "input": told,
        "output": _described(y_column),
        "rows": f"{good.sum()}, from lines {table.lines.min()} to {table.lines.max()}",
    }
    if output_before is not None:
        taken["output"] += f", from rest at {number(output_before)}"
    if unused := [str(c) for c in free if c not in (u_column, y_column)]:
        taken["not used"] = ", ".join(unused[:12])
    return StepTest(
        table.name, taken, tuple(table.notes), t[good], u[good], y[good],
        u_column.unit if u_column else "", y_column.unit, bool(u_column) or step_size is not None,
        float(before), step_times, step_sizes, slack, (t[spiked], y[spiked]), output_before,
    )  # fmt: skip


def is_sweep(table: Table) -> bool:
    timed = any(column.suggests("time") for column in table.columns)
    swept = any(column.suggests("frequency") for column in table.columns)
    answered = any(c.suggests(role) for c in table.columns for role in ("gain", "phase", "real"))
    return swept and not timed and (answered or table.columns[0].suggests("frequency"))


def _described(column: Column) -> str:
    return f"{column} in {column.unit}" if column.unit else f"{column}, no unit stated"


def _spread_ties(t: Array, notes: list[str]) -> Array:
    """A clock that ticks more slowly than the rows arrive gives several rows one time."""
    ticks, first, counts = np.unique(t, return_index=True, return_counts=True)
    if len(ticks) > 0.7 * len(t) or len(ticks) < 3:
        return t
    notes.append("Rows that share a time were spread evenly up to the next time.")
    usual = np.median(counts)
    # The log may begin and end in the middle of a tick.
    places = np.append(first, first[-1] + max(usual, counts[-1])).astype(float)
    places[0] = min(0, first[1] - usual)
    return np.interp(np.arange(len(t)), places, np.append(ticks, 2 * ticks[-1] - ticks[-2]))


def _levels(table: Table, column: Column, keep_spikes: bool) -> Array:
    """The input as steady levels, with its gaps filled and any noise averaged away."""
    known = np.isfinite(column.values)
    if not known.all():
        table.notes.append(f"The input is missing in {table.where(~known)}, and was held.")
    if not keep_spikes and (wild := signals.far_spikes(column.values)).any():
        table.notes.append(
            f"The input was held over its spike in {table.where(wild)}. To keep it, give "
            "keep_spikes=True."
        )
        known &= ~wild
    last = np.maximum.accumulate(np.where(known, np.arange(len(known)), np.argmax(known)))
    u = column.values[last]
    if column.suggests("set point"):
        table.notes.append("The input is a set point, so a fit describes the closed loop.")
    changes = np.count_nonzero(np.diff(u))
    level = changes > 0.1 * len(u) and not signals.moves(u) and np.std(u) < 0.1 * abs(np.mean(u))
    edges = np.empty(0, int) if level else signals.edges(u)
    if edges is not None and changes > 2 * len(edges) + 2 and changes > 0.02 * len(u):
        table.notes.append("The input's noise was averaged away between its steps.")
    elif changes > MAX_STEPS:
        edges = np.linspace(0, len(u), MAX_STEPS + 1)[1:-1].astype(int)
        table.notes.append(f"The input keeps changing, and was averaged into {MAX_STEPS} levels.")
    else:
        return u
    parts = np.split(u, edges[edges > 0])
    return np.repeat([part.mean() for part in parts], [len(part) for part in parts])


def _resting(table: Table, u: Array, y: Array) -> float:
    """The input before the first row: as in that row, unless the output is already on the move."""
    first = int(np.argmax(u != u[0])) or len(u)
    early = y[:first][np.isfinite(y[:first])]
    moving = len(early) > 5 and signals.moves(early)
    if moving and first < len(u):
        moving = np.ptp(signals.glance(early)[1]) > 0.2 * np.ptp(signals.glance(y)[1])
    if u[0] and (first == len(u) or moving):
        table.notes.append(
            f"The input is already {number(u[0])} in the first row, and was taken to step there "
            "from 0. If not, give input_before=."
        )
        return 0.0
    if moving:
        table.notes.append(
            "The output moves before the input does. If the plant was not at rest in the first "
            "row, give input_before=."
        )
    return float(u[0])


def _assumed_step(
    table: Table, t: Array, when: float | None, size: float | None
) -> tuple[Array, Array]:
    if size == 0 or (when is not None and when >= t[-1]):
        raise ValueError(
            f"Give a step_size= other than 0, and a step_time= before {number(t[-1], 's')}."
        )
    if size is None:
        table.notes.append(
            "With no input column, the gain is the whole change of the output. Give step_size= or "
            "input= for the plant's gain."
        )
    if when is None:
        table.notes.append(
            "The delay counts from the first row. Give step_time= in seconds for the dead time."
        )
    return np.array([t[0] if when is None else when], float), np.array([size or 1], float)

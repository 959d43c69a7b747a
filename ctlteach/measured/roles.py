"""Which columns are the input and the output: by what they do, and then by their names."""

import re
from collections.abc import Callable

import numpy as np

from ctlteach.measured import cells, clock, signals, words
from ctlteach.measured.table import Column, Table
from ctlteach.models.polynomial import Array


def _prefer(columns: list[Column], test: Callable[[Column], object]) -> list[Column]:
    return [column for column in columns if test(column)] or columns


def _is_bookkeeping(column: Column) -> bool:
    if column.unit in (cells.CLOCK, cells.TWO_PART_CLOCK) or clock.is_count(column):
        return True
    timed = (
        column.suggests("time") and len(column.name) > 3 or words.scale(column.unit, words.SECONDS)
    )
    return bool(timed or column.suggests("index")) and clock.is_steady(column)


def candidates(table: Table, taken: list[Column]) -> list[Column]:
    positions = [column.position for column in taken]
    return [
        column
        for column in table.columns
        if column.position not in positions and len(column.known) and not _is_bookkeeping(column)
    ]


def find_input(table: Table, free: list[Column], output_known: bool) -> Column | None:
    free = [column for column in free if not column.suggests("aside")]
    moving = [c for c in free if signals.moves(c.values) or _is_sparse(c)]
    stepped = [c for c in moving if _is_sparse(c) or signals.edges(c.values) is not None]
    if not output_known and stepped == moving:
        # Something has to be the output, however abrupt it is.
        responses = _prefer(_prefer(moving, lambda c: not c.suggests("input")), _is_output)
        spared = max(responses, key=lambda c: len(np.unique(c.known)), default=None)
        stepped = [c for c in stepped if c is not spared]
        moving = stepped
    driven = [c for c in moving if c not in stepped and c.suggests("input")]
    if not output_known and len(driven) == len(moving) - len(stepped):
        driven = []
    commands = [c for c in stepped if not c.suggests("set point")]
    level = [c for c in free if np.std(c.known) < 0.1 * abs(np.median(c.known))]
    level = [c for c in level if c not in moving and not signals.moves(c.values)]
    held = (
        [c for c in level if c.suggests("input")]
        or [c for c in level if c.suggests("supply") or c.unit == "%"]
        or [c for c in level if not c.name and len(free) + output_known == 2]
    )
    found = commands or driven or held or stepped
    if len(found) > 1 and all(signals.alike(found[0].values, c.values) for c in found[1:]):
        chosen = _prefer(_prefer(found, lambda c: c.unit), lambda c: c.suggests("input"))[0]
        others = " and ".join(str(c) for c in found if c is not chosen)
        table.notes.append(f"{chosen} steps together with {others}. To change, give input=.")
        return chosen
    found = _prefer(found, lambda c: c.suggests("input"))
    if len(found) > 1:
        raise table.ask("input", "the input", found)
    return found[0] if found else None


def check_order(table: Table, input: Column, output: Column) -> None:
    """A short or noisy response can pass for a staircase, but it cannot lead its own cause."""
    if not signals.moves(input.values) or _is_sparse(input):
        return
    rows = signals.glance(output.values)[0]
    u, y = input.values[rows], output.values[rows]
    u[signals.far_spikes(u)] = y[signals.spikes(y)] = np.nan
    ratio = signals.unexplained(u, y) / signals.unexplained(y, u)
    named = (input.suggests("input") or input.suggests("set point")) + _is_output(output)
    plain = len(rows) > 60 and signals.edges(y) is None and _is_clean(u)
    if named < 2 and ratio > (2 if named or plain else 0.8 if len(rows) > 30 else 0.4):
        raise _which_way(table, [input, output])


def check_none_missed(table: Table, free: list[Column], output: Column) -> None:
    """With no input found, a second moving column may be one that is too noisy to tell."""
    for c in free:
        if c is output or c.suggests("aside") or signals.alike(c.values, output.values, True):
            continue
        too_short_to_tell = len(c.known) <= 30 and np.ptp(c.known) > 0
        if too_short_to_tell or signals.leaps(c.values):
            raise _which_way(table, [c, output])


def _which_way(table: Table, among: list[Column]) -> ValueError:
    among = sorted(among, key=lambda column: column.position)
    return ValueError(
        "Which column is the input, and which the output? Say so with input= and output=, or give "
        f"input=False if none is the input. {table.choices(among)}"
    )


def _is_clean(u: Array) -> bool:
    """Whether an input has a few long levels, which stand well clear of its noise."""
    edges, known = signals.edges(u), u[np.isfinite(u)]
    few = edges is not None and 10 * len(edges) < len(known)
    return bool(few and signals.noise(known) < 0.02 * np.ptp(known))


def _is_sparse(column: Column) -> bool:
    """An input that was written down only when it changed."""
    return column.suggests("input") and len(column.known) < 0.2 * len(column.values)


def _is_output(column: Column) -> bool:
    return column.suggests("output")


def find_output(table: Table, free: list[Column], input: Column | None) -> Column:
    found = [c for c in free if c is not input and signals.moves(c.values)]
    found = [c for c in found if len(c.known) > 0.2 * len(c.values) and not _is_command(c)]
    found = [c for c in found if not (input and _is_copy(c, input)) and not c.suggests("set point")]
    if not found:
        raise ValueError(
            f"No column looks like a response to a step. Name it with output=. {table.choices()}"
        )
    found = _prefer(found, lambda c: not c.suggests("aside"))
    found = _prefer(found, lambda c: signals.edges(c.values) is None)
    found = _prefer(found, _is_output)
    if len(found) > 1 and input and not re.match(r"(?i)ch", input.name):
        # Heater 1 goes with temperature 1.
        digits = re.findall(r"\d+", input.name)
        found = _prefer(found, lambda c: digits and re.findall(r"\d+", c.name) == digits)
    if len(found) > 1 and all(signals.alike(found[0].values, c.values, True) for c in found[1:]):
        chosen = min(found, key=lambda c: signals.noise(c.known))
        table.notes.append(
            f"{' and '.join(map(str, found))} show one signal, and {chosen} has the least noise. "
            "To change, give output=."
        )
        return chosen
    if len(found) == 2 and not input:
        raise _which_way(table, found)
    if len(found) > 1:
        raise table.ask("output", "the output", found)
    return found[0]


def _is_command(column: Column) -> bool:
    """Whether a column jumps between exact levels with nothing between, as no response does."""
    edges = signals.edges(column.values)
    few = len(np.unique(column.known)) <= 4 or column.suggests("input")
    return few and edges is not None and int(np.count_nonzero(np.diff(column.known))) <= len(edges)


def _is_copy(column: Column, input: Column) -> bool:
    exact = len(np.unique(column.known)) <= len(np.unique(input.known))
    return exact and signals.alike(column.values, input.values)

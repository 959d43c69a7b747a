"""A file as named columns of numbers. pandas does the reading, once the layout is known."""

import io
import math
import numbers
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ctlteach.measured import arrays, cells, files, layout, words
from ctlteach.models.polynomial import Array

# Instruments that follow SCPI write 9.9e37 for an overload and 9.91e37 for no reading.
# A spreadsheet may have scaled them since.
_OVERFLOW = 1e30
MIN_ROWS = 5
# A column's name, or its position counted from 0.
Key = str | int


@dataclass(frozen=True, eq=False)
class Column:
    position: int
    name: str
    unit: str
    values: Array
    overflowed: Array

    def __str__(self) -> str:
        return repr(self.name) if self.name else f"column {self.position}"

    def suggests(self, role: str) -> bool:
        bare = self.name.removesuffix(self.unit) if self.unit != self.name else self.name
        bare = re.sub(r"(?<=\w) in $", "", bare)
        return words.suggests(re.sub(rf"[(\[]{re.escape(self.unit)}[)\]]", "", bare), role)

    @property
    def known(self) -> Array:
        return self.values[np.isfinite(self.values)]


@dataclass(frozen=True, eq=False)
class Table:
    """`lines` has each row's line in the file, and `notes` gathers what the reader did."""

    name: str
    columns: list[Column]
    lines: Array
    settings: dict[str, str]
    notes: list[str]

    def column(self, key: Key, argument: str) -> Column:
        """The column that the user named, which must hold numbers."""
        # A column of complex values has become two, each named for its part.
        found = self._matching(key) or self._matching(f"{key} {argument}")
        if len(found) != 1:
            trouble = "fits several columns" if found else "is not a column of numbers"
            raise ValueError(f"The argument {argument}={key!r} {trouble}. {self.choices()}")
        if len(found[0].known) < MIN_ROWS and argument != "input" or not len(found[0].known):
            raise ValueError(f"There are too few numbers in {found[0]}. Check {argument}=.")
        return found[0]

    def _matching(self, key: Key) -> list[Column]:
        if isinstance(key, numbers.Integral) and not isinstance(key, bool):
            place = key if key >= 0 else self.columns[-1].position + 1 + key
            return [column for column in self.columns if column.position == place]
        if not isinstance(key, str):
            return []

        def loose(name: str) -> str:
            return re.sub(r"\s", "", words.plain(name))

        def bare(column: Column) -> str:
            return re.split(r"[(\[]", loose(column.name.removesuffix(column.unit)))[0].rstrip("/_,")

        return (
            [c for c in self.columns if c.name == key.strip()]
            or [c for c in self.columns if loose(c.name) == loose(key)]
            or [c for c in self.columns if bare(c) == loose(key)]
            or (self._matching(int(key)) if key.isdecimal() else [])
        )

    def choices(self, among: Iterable[Column] = ()) -> str:
        shown = list(among) or [column for column in self.columns if len(column.known)]
        listed = ", ".join(f"{c.position}" + (f" or {c}" if c.name else "") for c in shown[:20])
        return f"Give a position or a name: {listed}."

    def ask(self, argument: str, what: str, among: Iterable[Column] = ()) -> ValueError:
        return ValueError(f"Which column is {what}? Say so with {argument}=. {self.choices(among)}")

    def setting(self, pattern: str) -> tuple[str, str] | None:
        """The first setting whose name, without its unit, matches; as (value, unit of the name)."""
        for key, value in self.settings.items():
            unit = words.unit_of(key)
            bare = re.sub(r"[(\[].*", "", key) if key[-1:] in ")]" else key.removesuffix(unit)
            if re.fullmatch(pattern, re.sub(r"[\W_]", "", words.plain(bare))):
                return value, unit
        return None

    def where(self, rows: Array) -> str:
        """`line 7`, or `12 lines (7, 9, 31, ...)`, for a mask of rows."""
        lines = self.lines[rows]
        listed = ", ".join(map(str, lines[:3])) + (", ..." if len(lines) > 3 else "")
        return f"line {listed}" if len(lines) == 1 else f"{len(lines)} lines ({listed})"

    def keeping(self, rows: Array) -> "Table":
        columns = [
            replace(c, values=c.values[rows], overflowed=c.overflowed[rows]) for c in self.columns
        ]
        return replace(self, columns=columns, lines=self.lines[rows])

    def complete_rows(self, needed: Sequence[Column]) -> Array:
        """Which rows have a number in each of these columns; the others are noted."""
        good = np.ones(len(self.lines), bool)
        for column in needed:
            bad = good & ~np.isfinite(column.values)
            if bad.any():
                self.notes.append(
                    f"Left out {self.where(bad)}, where {column} is empty, text or an overflow."
                )
            good &= ~bad
        if good.sum() < MIN_ROWS:
            raise ValueError(f"Only {good.sum()} rows are complete, and a fit needs {MIN_ROWS}.")
        return good

    def one_run(self, axis: Array, good: Array, run: int | None, what: str) -> Array:
        """The `good` rows of one pass along `axis`, in rising order."""
        rows = np.flatnonzero(good)
        moves = np.sign(np.diff(axis[rows]))
        if moves.sum() < 0:
            rows = rows[::-1]
            self.notes.append(f"The {what} falls down the file, so the rows were reversed.")
        x = axis[rows]
        # A lone value out of order, between two that are in order, is a garbled line.
        stray = np.zeros(len(x), bool)
        stray[1:-1] = (x[:-2] <= x[2:]) & ((x[1:-1] > x[2:]) | (x[1:-1] < x[:-2]))
        stray[0], stray[-1] = x[0] > x[2] >= x[1], x[-1] < x[-3] <= x[-2]
        if 0 < stray.sum() <= max(2, 0.05 * len(x)):
            self.notes.append(
                f"Left out {self.where(rows[stray])}, where the {what} is out of order."
            )
            rows, x = rows[~stray], x[~stray]
        runs = np.split(rows, np.flatnonzero(np.diff(x) < 0) + 1)
        runs = sorted((r for r in runs if len(r) >= MIN_ROWS), key=np.min)
        lost = len(rows) - sum(map(len, runs))
        if not runs or lost > 0.2 * len(rows):
            raise ValueError(f"The {what} goes up and down. Check its column, or sort the rows.")
        if lost:
            left = np.setdiff1d(rows, np.concatenate(runs))
            self.notes.append(f"Left out {self.where(left)}, where the {what} is out of order.")
        if (run is None and len(runs) > 1) or (run is not None and run not in range(len(runs))):
            starts = ", ".join(str(self.lines[r].min()) for r in runs[:8])
            raise ValueError(
                f"The file holds {len(runs)} run(s), as the {what} starts at line(s) {starts}. "
                f"Choose with run=, from 0 to {len(runs) - 1}."
            )
        return runs[int(run or 0)]


def read_table(
    source: files.Source,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Table:
    if decimal not in (None, ".", ","):
        raise ValueError(f"The decimal mark must be '.' or ',', not {decimal!r}.")
    upload, notes = files.fetch(source), list[str]()
    if re.match(rb"MATLAB \d\.\d MAT-file", upload.content):
        lines = arrays.mat_lines(upload.content, sheet, notes)
    else:
        lines = files.lines_of(upload.content, sheet, encoding, notes)
        lines = layout.regular(arrays.as_rows(lines, notes))
    found = layout.locate(lines)
    names, units = layout.headings(lines, found)
    mark = decimal or _decimal_mark(found)
    if mark == ",":
        notes.append("The comma is the decimal mark.")
    frame = _frame(lines[found.start :], found, max(len(names), found.filled[-1] + 1), mark)
    columns: list[Column] = []
    for k in range(frame.shape[1] - 1):
        name, below = (row[k] if k < len(row) else "" for row in (names, units))
        if k in found.filled or name:
            sample = [row[k] for row in found.sample if k < len(row) and row[k]]
            own = cells.decimal_marks(sample) - {"?"}
            stated = words.unit_of(name)
            unit = below if words.is_unit(below) and below != "-" else stated or below.strip("-")
            heading = Column(k, name, unit, np.empty(0), np.empty(0))
            columns += _converted(
                heading, frame[k], sample, own.pop() if len(own) == 1 and not decimal else mark
            )
    # Splitting a complex column in two moves those after it along.
    shifts = np.cumsum(
        [a.position == b.position for a, b in zip(columns, columns[1:], strict=False)]
    )
    columns[1:] = [
        replace(c, position=c.position + int(n)) for c, n in zip(columns[1:], shifts, strict=True)
    ]
    table = Table(
        upload.name,
        columns,
        found.start + 1 + np.arange(len(frame)),
        layout.settings(lines, found),
        notes,
    )
    return table.keeping(_sound_rows(table, frame, lines[found.start :], found))


def _decimal_mark(found: layout.Layout) -> str:
    fields = [row[k] for row in found.sample for k in found.filled if k < len(row)]
    marks = cells.decimal_marks(fields)
    if marks == {"?"} and found.separator != ";":
        example = next(cell for cell in fields if "," in cell)
        raise files.OptionNeeded(
            f"Is the comma in {example} a decimal mark? Give decimal=',' if it is, and "
            "decimal='.' if it groups thousands."
        )
    columns = ([row[k] for row in found.sample if k < len(row)] for k in found.filled)
    if not marks and found.separator != "," and any(map(cells.points_may_group, columns)):
        raise files.OptionNeeded(
            "Does the point in numbers such as 1.250 group thousands? Give decimal=',' if it "
            "does, and decimal='.' if it is a decimal mark."
        )
    return "," if marks and "." not in marks else "."


def _frame(body: list[str], found: layout.Layout, width: int, decimal: str) -> Any:
    """One row for each line, and one column more than is expected."""
    import pandas as pd

    width = min(width, layout.MAX_COLUMNS) + 1
    # A stray quotation mark would swallow the lines after it.
    rows = [line.replace('"', "") if line.count('"') % 2 else line for line in body]
    return pd.read_csv(
        io.BytesIO("\n".join([found.separator.join(map(str, range(width))), *rows, ""]).encode()),
        sep=r"\s+" if found.separator == layout.SPACES else found.separator,
        header=0,
        names=range(width),
        usecols=range(width),
        index_col=False,
        decimal=decimal if found.separator != "," else ".",
        dtype=str if decimal == found.separator else None,
        skipinitialspace=True,
        skip_blank_lines=False,
        low_memory=False,
    )


def _converted(heading: Column, series: Any, sample: list[str], decimal: str) -> list[Column]:
    import pandas as pd

    if series.dtype.kind in "fiub":
        return [_with(heading, series.to_numpy(float), heading.unit)]
    codes, distinct = pd.factorize(series.fillna("").astype(str))
    if sample and all(re.fullmatch(r"[-+\d.eE]+", cell) for cell in sample) and decimal == ".":
        quick = np.array(pd.to_numeric(distinct, errors="coerce"), float)
        odd = np.flatnonzero(np.isnan(quick))
        texts = [cells.tidy(text) for text in distinct[odd]]
        values, unit = cells.numbers([*texts, *["0"] * (len(texts) + 1)], decimal, heading.unit)
        quick *= words.base_unit(heading.unit)[0] if unit != heading.unit else 1
        quick[odd] = values[: len(odd)]
        return [_with(heading, quick[codes], unit)]
    texts = [cells.tidy(text) for text in distinct.tolist()]
    pairs = [match for match in map(cells.PAIR.fullmatch, sample) if match]
    if len(pairs) > len(sample) / 2:
        matches = map(cells.PAIR.fullmatch, texts)
        both = np.array([(m[1], m[3]) if m else (math.nan,) * 2 for m in matches], float)[codes]
        parts = [("real", ""), ("imaginary", "")]
        if pairs[0][2] or pairs[0][4]:
            parts = [
                ("gain", pairs[0][2] or "ratio"),
                ("phase", "rad" if pairs[0][4] == "rad" else "°"),
            ]
        return [
            _with(replace(heading, name=f"{heading.name} {part}".strip()), both[:, k], unit)
            for k, (part, unit) in enumerate(parts)
        ]
    if cells.is_clock(sample):
        values, unit = cells.clock_seconds([texts[code] for code in codes])
        return [_with(heading, values, unit)]
    values, unit = cells.numbers(texts, decimal, heading.unit)
    return [_with(heading, values[codes], unit)]


def _with(heading: Column, values: Array, unit: str) -> Column:
    over = np.abs(values) >= _OVERFLOW
    return replace(heading, unit=unit, values=np.where(over, np.nan, values), overflowed=over)


def _sound_rows(table: Table, frame: Any, body: list[str], found: layout.Layout) -> Array:
    """Rows of data: not blank lines, comments, or lines that were cut short or run together."""
    import pandas as pd

    present = np.any([np.isfinite(column.values) for column in table.columns], axis=0)
    if found.separator == layout.SPACES:
        widths = np.array([len(line.split()) for line in body])
    else:
        widths = np.array([line.count(found.separator) + 1 for line in body])
    usual = Counter(widths[present][:: len(body) // 5000 + 1].tolist()).most_common(1)[0][0]
    beyond = np.isfinite(pd.to_numeric(frame.iloc[:, -1], errors="coerce").to_numpy(float))
    broken = present & ((widths <= found.filled[-1]) | (beyond & (widths > usual)))
    if broken.any():
        table.notes.append(f"Left out {table.where(broken)}, with too few or too many fields.")
    prose = np.zeros(len(body), bool)
    prose[[k for k in np.flatnonzero(~present) if re.search(r"\w", body[k])]] = True
    if prose.any():
        table.notes.append(f"Skipped {table.where(prose)} of text.")
    rows = present & ~broken
    if rows.sum() < MIN_ROWS:
        raise ValueError(
            f"The file has numbers in {rows.sum()} of its rows, and a fit needs {MIN_ROWS}."
        )
    return rows

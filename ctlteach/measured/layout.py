"""Finding the table in a file: its separator, first row, headings and the settings above."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ctlteach.measured import cells, words

MAX_COLUMNS = 200
SPACES = " "
# In order of preference.
_SEPARATORS = ("\t", ";", ",", "|", SPACES)
_COMMENT = re.compile(r"^\s*(#+|%+|//|!|\*+)(?![,;\t])\s*")
_LABELLED = re.compile(
    r"([^\W\d][\w ()\[\]/%°.]{0,30}?)[\"']?\s*[:=]\s*"
    r"([-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?(?: ?[^\s\d,;|:=}]{1,5}(?=[\s,;|]|$)(?! ?[:=(\[]))?|nan)"
)
# The stamp that a serial terminal puts before each line.
_MONITOR = re.compile(r"^\[?((?:[-\d]{10} )?\d\d:\d\d:\d\d(?:[.:]\d+)?)(?: -?>|\]) ")
NO_TABLE = (
    "The file holds no table of numbers. It needs a row for each reading, with its fields "
    "separated by commas, semicolons, tabs or spaces."
)


class Layout(NamedTuple):
    """`filled` lists the fields that hold a value in most rows, of which `sample` has a few."""

    separator: str
    start: int
    filled: list[int]
    sample: list[list[str]]


def _spread(lines: Sequence[str], count: int = 160) -> list[str]:
    lines = [line for line in lines[:: len(lines) // 5000 + 1] if re.search(r"\d", line[:4000])]
    return [line[:20_000] for line in lines[:: len(lines) // count + 1]]


def split(line: str, separator: str) -> list[str]:
    line = line[:20_000]
    if separator == SPACES:
        line = " ".join(line.split())
    fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cells.tidy(field) for field in fields]


def regular(lines: list[str]) -> list[str]:
    """Serial logs and wrapped lines as plain rows, line for line."""

    def mostly(pattern: re.Pattern[str]) -> bool:
        sample = _spread(lines)
        return sum(bool(pattern.search(line[:400])) for line in sample) > 0.6 * len(sample)

    for wrapped in (re.compile(r'^"([^"]*)"[;,]*$'), re.compile(r"^[(\[]([^()\[\]]*)[)\]],?$")):
        if mostly(wrapped):
            lines = [wrapped.sub(r"\1", line) for line in lines]
    if mostly(re.compile(r"^[^;]*\d;\s*$")):
        lines = [line.rstrip("; ") for line in lines]
    if mostly(re.compile("，")):
        lines = [line.replace("，", ",") for line in lines]
    # ngspice prints a complex value with a comma and a tab between its parts.
    if mostly(re.compile(r"\d\t\S+e[-+]\d+,\t")):
        lines = [line.replace(",\t", ",") for line in lines]
    stamped = mostly(_MONITOR)
    stamps = [m[1] if (m := _MONITOR.match(line)) else "" for line in lines] if stamped else []
    lines = [_MONITOR.sub("", line) for line in lines] if stamped else lines
    if mostly(_LABELLED):
        lines = _unlabelled(lines)
    if stamped:
        found = locate(lines)
        rows = [
            (stamp if k >= found.start else "clock") + found.separator + line
            for k, (stamp, line) in enumerate(zip(stamps, lines, strict=True))
        ]
        return _Named(rows, ["clock", *lines.names]) if isinstance(lines, _Named) else rows
    return lines


def _unlabelled(lines: list[str]) -> list[str]:
    """Lines such as `t=1 y=2` as rows of bare values, with the labels for their names."""

    def pairs(line: str) -> dict[str, str]:
        return {name.strip(): value for name, value in _LABELLED.findall(line[:2000])}

    sample = _spread(lines)
    names = Counter(tuple(pairs(line)) for line in sample).most_common(1)[0][0]
    # A table with numbers of its own beside a label is left as it is.
    if sum(bool(re.search(r"\d", _LABELLED.sub("", s[:2000]))) for s in sample) > len(sample) / 2:
        return lines
    rows = [
        "\t".join(found.values())
        if tuple(found := pairs(line)) == names
        else line.replace("\t", " ")
        for line in lines
    ]
    return _Named(rows, names)


class _Named(list[str]):
    """Lines whose headings stood beside each value, and so have no line of their own."""

    def __init__(self, lines: list[str], names: Sequence[str]) -> None:
        super().__init__(lines)
        self.names = list(names)


def locate(lines: Sequence[str]) -> Layout:
    spread = _spread(lines)
    tables = {mark: [split(line, mark) for line in spread] for mark in _SEPARATORS}

    def merit(mark: str) -> float:
        # A wrong separator leaves fields in which numbers are still joined by the right one.
        merits = sorted(
            sum(
                1 if cells.is_value(c) else -2 * bool(re.search(r"\d[,;|\s]+[-+]?\d|\d[,;]$", c))
                for c in row
            )
            for row in tables[mark]
            if any(map(cells.is_value, row))
        )
        if len(merits) < 0.3 * len(spread) or not merits:
            return -1e9
        # Spaces also occur inside notes, dates and units, so they are the last resort.
        return (
            min(merits[len(merits) // 2], 1.5)
            if mark == SPACES
            else min(merits[len(merits) // 2], 2)
        )

    separator = max(_SEPARATORS, key=merit)
    rows = [row for row in tables[separator] if any(map(cells.is_value, row))]
    # Settings stand above the data, so the later rows show best what data looks like.
    late = rows[len(rows) // 3 :]
    counts = Counter(k for row in late for k, cell in enumerate(row) if cells.is_value(cell))
    filled = sorted(k for k, count in counts.items() if count > 0.6 * len(late))
    if not filled:
        raise ValueError(NO_TABLE)
    if filled[-1] >= MAX_COLUMNS:
        raise ValueError(
            f"The table has over {MAX_COLUMNS} columns. Each signal must run down a column, with "
            "a row for each reading."
        )
    start = _first_row(lines, separator, filled)
    return Layout(separator, start, filled, [split(s, separator) for s in _spread(lines[start:])])


def _first_row(lines: Sequence[str], separator: str, filled: list[int]) -> int:
    def fields(k: int) -> list[str]:
        row = split(lines[k], separator)
        return [row[j] if j < len(row) else "" for j in filled]

    def values(k: int) -> int:
        return _count(fields(k))

    def is_data(k: int) -> bool:
        return values(k) > 0 and all(cells.is_value(c) or cells.is_missing(c) for c in fields(k))

    used = [k for k, line in enumerate(lines[:20_000]) if line.strip(" \t,;|")]
    for place, k in enumerate(used):
        # A row that opens with a word may be a setting, whose values stand above the data.
        worded = filled[0] > 0 and re.match(r"\W*[^\W\d]", lines[k])
        ahead = used[place : place + (12 if worded else 3)]
        if values(k) == len(filled) and all(map(is_data, ahead)):
            break
    else:
        raise ValueError(NO_TABLE)
    # Damaged rows at the top are data too, and must not pass for the headings.
    for earlier in range(place - 1, max(place - 2000, 0) - 1, -1):
        k = used[earlier]
        headed = any(values(j) == 0 and all(fields(j)) for j in used[:earlier][-4:])
        damaged = 2 * values(k) >= len(filled) and headed and not words.is_telling(fields(k)[0])
        if damaged or (is_data(k) and not _COMMENT.match(lines[k])):
            place = earlier
        # So are the rows above a remark such as "step applied", if they have headings.
        elif not (headed and place - earlier < 3 and len(filled) > 1 and not all(fields(k))):
            break
    return used[place]


def _count(fields: Sequence[str]) -> int:
    return sum(map(cells.is_value, fields))


def headings(lines: Sequence[str], layout: Layout) -> tuple[list[str], list[str]]:
    """The names and the row of units above the data; either may be empty."""
    if isinstance(lines, _Named):
        return lines.names, []
    texts = [_COMMENT.sub("", s) for s in lines[: layout.start] if re.search(r"\w|[%°]", s)]
    rows = [_heading_fields(line, layout) for line in texts[-6:]]

    def own(row: list[str]) -> list[str]:
        return [row[k] for k in layout.filled if k < len(row) and row[k]]

    def is_units(row: list[str]) -> bool:
        known = [words.is_unit(c) or bool(re.fullmatch(r"[(\[].*[)\]]", c)) for c in own(row)]
        return len(row) > layout.filled[-1] - 1 and sum(known) > len(known) / 2

    def merit(k: int) -> tuple[bool, bool, bool, bool, int]:
        names = own(rows[k])
        full = len(names) >= len(layout.filled) - (len(layout.filled) > 2)
        distinct = len(set(names)) == len(names)
        return full, not is_units(rows[k]), any(map(words.is_telling, names)), distinct, k

    wide = [
        k
        for k, row in enumerate(rows)
        if len(row) > layout.filled[-1] and 2 * len(own(row)) >= len(layout.filled)
    ]
    if not wide:
        _refuse_split_decimals(rows, layout)
        return _sparse_names(texts[-1], layout) if texts else [], []
    # Climb past rows of units and remarks to the names, but not on into the settings.
    first = wide[-1]
    while first - 1 in wide and not all(merit(first)[:3]):
        above = rows[first - 1]
        if not (is_units(rows[first]) or is_units(above) or all(merit(first - 1)[:3])):
            break
        if _count(own(above)) and not is_units(rows[first]):
            break
        first -= 1
    best = max((k for k in wide if k >= first), key=merit)
    below = [row for row in rows[best + 1 :] if len(row) > 1 or layout.filled == [0]]
    # A lone row beneath the names holds units, even if they are not known here.
    lone = len(below) == 1 and all(len(cell) < 16 for cell in own(below[0]))
    units = next(filter(is_units, below), below[0] if lone else [])
    return rows[best], [unit.strip("()[] ") for unit in units]


def _heading_fields(line: str, layout: Layout) -> list[str]:
    width = layout.filled[-1] + 1
    by_spaces = re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]]\S*)*|[(\[][^)\]]*[)\]]", line[:4000])
    others = [re.split(r"\s{2,}|\t", line.strip()), split(line, ","), split(line, ";"), by_spaces]
    fitting = [[cells.tidy(name) for name in row] for row in others if len(row) == width]
    if layout.separator == SPACES:
        return fitting[0] if fitting else split(line, SPACES) if '"' in line else []
    row = split(line, layout.separator)
    # A heading in a comment may have a separator of its own.
    axes = ("time", "frequency")
    timed = [r for r in fitting if r[0] == "Index" or any(words.suggests(r[0], a) for a in axes)]
    return timed[0] if len(row) == 1 and timed else row


def _sparse_names(line: str, layout: Layout) -> list[str]:
    """Headings for rows with fields that have none: doubled tabs, or R's row numbers."""
    names, places = [name for name in split(line, layout.separator) if name], layout.filled
    if '"' in line and len(names) == len(places) - 1:
        places = places[1:]
    if len(names) != len(places) or _count(names) or not any(map(words.is_telling, names)):
        return []
    placed = dict(zip(places, names, strict=True))
    return [placed.get(k, "") for k in range(places[-1] + 1)]


def _refuse_split_decimals(rows: list[list[str]], layout: Layout) -> None:
    whole = not any("." in cell for row in layout.sample for cell in row)
    if rows and layout.separator == "," and whole and len(rows[-1]) > 1 and not _count(rows[-1]):
        raise ValueError(
            f"The headings name {len(rows[-1])} columns and the rows have {layout.filled[-1] + 1}. "
            "If commas are both the separator and the decimal mark, save it with semicolons."
        )


def settings(lines: Sequence[str], layout: Layout) -> dict[str, str]:
    """What stands above the data as `key: value`, or with its value beside or below it."""
    rows = [split(_COMMENT.sub("", s), layout.separator) for s in lines[: layout.start + 1][-300:]]
    found: dict[str, str] = {}
    for row, under in zip(rows, rows[1:], strict=False):
        row = [" ".join(row)] if layout.separator == SPACES else row
        for k, cell in enumerate(row):
            key, *rest = re.split(r"\s*[:=]\s*", cell, maxsplit=1)
            beside, below = row[k + 1 : k + 2], under[k : k + 1] if under is not rows[-1] else []
            near = [*rest, *beside, *below]
            value = next(filter(cells.quantity, near), "") if not any(rest) else rest[0]
            if beside and words.is_unit(beside[0]) and k == 0:
                value = beside[0]
            elif value in beside and row[k + 2 : k + 3] and words.is_unit(row[k + 2]):
                value += " " + row[k + 2]
            if value:
                found.setdefault(key, value)
    return found

"""Records that are kept as a program's arrays, rewritten with a line for each reading."""

import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ctlteach.measured import cells, words
from ctlteach.measured.files import MAX_BYTES, MAX_LINES, TOO_LARGE, OptionNeeded
from ctlteach.measured.layout import MAX_COLUMNS
from ctlteach.models.polynomial import Array

_LEAST = 5
_OPENING = re.compile(r"\s*(?:[^\W\d][\w.]*\s*=\s*)?(?:[\w.]*array\()?\[[\s\[]*(?=[-+.\d]|$)")
_CLOSING = re.compile(r"\][\s\]),;']*$")
_NAME = re.compile(
    r"\s*([^-+.,;\s\d\[(][^,;\t=:\[]{0,60}(?:\[[^\]\d]+\])?)\s*[,;\t=:]"
    r"|\s*([^\W\d]\S*(?: \(\S+\))?)\s"
)
_SAVE_AGAIN = "In MATLAB, save plain vectors with save('test.mat', 't', 'u', 'y', '-v7')."


def as_rows(lines: list[str], notes: list[str]) -> list[str]:
    """Lines that are rows already keep their places, so that a note can name them."""
    numeric = [k for k, line in enumerate(lines[:300]) if re.search(r"\d\W+\d", line[:400])]
    wide = [k for k in numeric if len(re.findall(r"\d[^\d.]+", lines[k][:9000])) >= 2 * _LEAST - 1]
    few = len(numeric) < _LEAST or (wide and len(_fields(lines[wide[0]])) > MAX_COLUMNS)
    if wide and few and len(lines) < 300:
        signals = [lines[k].replace('"', "") for k in wide]
        rows = _unfolded(signals[0]) if len(wide) == 1 else []
        rows = [*lines[: wide[0]], *rows] if rows else _transposed(signals)
        if len(rows) > MAX_LINES:
            raise ValueError(TOO_LARGE)
        if rows:
            notes.append("The record runs along its lines, so each reading was counted as a line.")
            return rows
    return _unbracketed(lines)


def _unbracketed(lines: list[str]) -> list[str]:
    """A matrix opens on its first line and closes on its last."""
    opens = (k for k, line in enumerate(lines[:300]) if _OPENING.match(line[:400]))
    first = next((k for k in opens if lines[k].count("[") > lines[k].count("]")), None)
    if first is None:
        return lines
    rows = [re.sub(r"^[\s\[]+", "", _OPENING.sub("", line, 1)) for line in lines[first:]]
    rows = [_CLOSING.sub("", row.split("%")[0]).rstrip("; ") for row in rows]
    return [*lines[:first], *rows]


def _inside(line: str) -> str:
    opening = _OPENING.match(line) or re.match(r"\s*\[(?=\()", line)
    return line[opening.end() :].rstrip("]);,' \t") if opening else line.strip()


def _fields(line: str) -> list[str]:
    """The values along a line, less any name before them."""
    name = _NAME.match(line)
    line = _inside(line[name.end() :] if name else line)
    counts = {mark: line.count(mark) for mark in ("\t", ";", ", ", " ", ",")}
    usual = max(counts[","], len(line.split()) - 1)
    mark = next((mark for mark, count in counts.items() if count > usual / 2), ",")
    fields = line.split(None if mark == " " else mark)
    return [field.strip() for field in fields[: len(fields) - (fields[-1:] == [""])]]


def _unfolded(line: str) -> list[str]:
    """The rows of a table that has lost its line breaks, or nothing if it is not one."""
    line = _inside(line).lstrip("(")
    for mark in (r"[\])]\s*,?\s*[\[(]", r"(?:\\r)?\\n", ";", r"(?<![,;\s]) +(?![,;\s(\[])"):
        rows = [row.strip() for row in re.split(mark, line)]
        widths = Counter(len(re.split(r"[,;\s]+", row)) for row in rows)
        width, count = widths.most_common(1)[0]
        if width > 1 and count >= max(_LEAST, 0.8 * len(rows)):
            return rows
    # With one separator throughout, only the steady beat of the time shows where a row ends.
    fields = _fields(line)
    values = cells.numbers(fields[:2000], ".", "")[0]
    for width in range(2, min(len(values) // _LEAST, 12) + 1):
        steady = [_is_steady(values[k::width]) for k in range(width)]
        if steady[0] and not all(steady):
            return ["\t".join(fields[k : k + width]) for k in range(0, len(fields), width)]
    return []


def _is_steady(values: Array) -> bool:
    moves = np.diff(values)
    return bool(np.all(np.abs(moves - moves.mean()) < 0.2 * moves.mean()))


def _transposed(lines: Sequence[str]) -> list[str]:
    """One signal to a line, with or without its name."""
    if len(lines) == 1 and 1 < len(parts := _inside(lines[0]).split(";")) < _LEAST:
        lines = parts
    columns = [_fields(line) for line in lines]
    if any(sum(map(cells.is_value, column[:20])) < 0.8 * len(column[:20]) for column in columns):
        return []
    if len(lengths := sorted({len(column) for column in columns})) > 1:
        raise ValueError(
            f"Each line holds a signal, but one has {lengths[0]} readings and another "
            f"{lengths[-1]}. Give every signal a reading at every time."
        )
    names = [(m[1] or m[2]).strip() if (m := _NAME.match(line)) else "" for line in lines]
    return [
        "\t".join(row) for row in ([names] if any(names) else []) + [*zip(*columns, strict=True)]
    ]


def mat_lines(content: bytes, variable: str | int | None, notes: list[str]) -> list[str]:
    """The vectors and matrices of one length in a .mat file, with its scalars as settings."""
    found = list(_arrays("", _loaded(content)))
    groups: dict[int, list[tuple[str, Array]]] = {}
    for name, array in found:
        if array.ndim in (1, 2) and max(array.shape) >= _LEAST:
            tall = array.reshape(len(array), -1)
            tall = tall.T if tall.shape[1] > len(tall) else tall
            groups.setdefault(len(tall), []).append((name, tall))
    if not groups:
        raise ValueError(
            f"This .mat file has no vectors of numbers; tables and timeseries are not read. "
            f"{_SAVE_AGAIN}"
        )
    tables = [g for g in groups.values() if len(g) > 1 or g[0][1].shape[1] > 1]
    tables = tables or list(groups.values())
    if variable is not None:
        tables = [g for g in groups.values() if variable in [name for name, _ in g]]
        tables = [[v for v in g if v[0] == variable and v[1].shape[1] > 1] or g for g in tables]
    if len(tables) != 1:
        names = ", ".join(repr(group[0][0]) for group in groups.values())
        raise OptionNeeded(f"Which variable holds the data? Give sheet= as one of {names}.")
    if len(groups) > 1:
        names = ", ".join(name for name, _ in tables[0][:12])
        notes.append(f"Read the variables {names}. To read others, name one with sheet=.")
    settings = [f"# {name} = {a.real.item():.16e}" for name, a in found if a.size == 1]
    return [*settings[:50], *_table(tables[0])]


def _loaded(content: bytes) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat

    try:
        count = sum(np.prod(shape, dtype=float) for _, shape, _ in whosmat(io.BytesIO(content)))
        if 8 * count <= MAX_BYTES:
            return loadmat(io.BytesIO(content), simplify_cells=True)
    except Exception as error:  # A damaged file can raise almost anything.
        raise ValueError(
            f"This .mat file is damaged, or of version 7.3, which is not read. {_SAVE_AGAIN}"
        ) from error
    raise ValueError(TOO_LARGE)


def _arrays(name: str, value: Any) -> Iterator[tuple[str, Array]]:
    """Every array of numbers, however deep in structures, such as Simulink logs."""
    if isinstance(value, dict):
        label = value.get("label")
        for key, inner in value.items():
            own = label if key == "values" and isinstance(label, str) and label else ""
            if not key.startswith("__"):
                yield from _arrays(own or f"{name}.{key}".lstrip("."), inner)
    elif isinstance(value, list):
        for k, inner in enumerate(value):
            yield from _arrays(f"{name}{k + 1}", inner)
    elif (array := np.asarray(value)).dtype.kind in "fiubc" and array.size:
        yield name, array


def _table(variables: list[tuple[str, Array]]) -> list[str]:
    if len(variables[0][1]) > MAX_LINES or sum(v.shape[1] for _, v in variables) > MAX_COLUMNS:
        raise ValueError(f"The arrays in this .mat file are too large. {_SAVE_AGAIN}")
    # The name of a structure says nothing of its fields, unless it alone tells them apart.
    short = [name.rpartition(".")[2] for name, _ in variables]
    columns: list[tuple[str, Array]] = []
    for (name, array), field in zip(variables, short, strict=True):
        name = field if short.count(field) == 1 else name
        for k, column in enumerate(array.T):
            label = name if array.shape[1] == 1 else f"{name}_{k + 1}" * (len(variables) > 1)
            if np.iscomplexobj(array) and column.imag.any():
                columns += [(f"{label} real", column.real), (f"{label} imaginary", column.imag)]
            else:
                columns.append((label, column.real))
    columns.sort(key=lambda c: not any(words.suggests(c[0], r) for r in ("time", "frequency")))
    text = io.StringIO()
    np.savetxt(text, np.column_stack([column for _, column in columns]), "%.16e", "\t")
    return ["\t".join(label for label, _ in columns), *text.getvalue().split("\n")]

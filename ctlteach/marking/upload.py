"""Giving marks back: a platform's own export with one column filled in, and a zip of feedback."""

import codecs
import re
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ctlteach.marking.attribution import Handed
from ctlteach.marking.platforms import BLACKBOARD, BRIGHTSPACE, CANVAS, MOODLE
from ctlteach.marking.roster import Person, Roster
from ctlteach.marking.tables import letters

_GRADE = {"grade", "bewertung", "note", "calificacion", "valutazione", "cijfer", "nota"}
# The heading of an assignment's column, with its title and any maximum.
_COLUMNS = {
    BLACKBOARD: r"(?P<title>.*) \[[^\]]*?(?P<most>[\d.,]+)[^\]\d]*\] ?\|\d+",
    BRIGHTSPACE: r"(?P<title>.*) Points Grade(?: <.*?MaxPoints:(?P<most>[\d.]+).*)?",
    CANVAS: r"(?P<title>.*) \(\d+\)",
}
_BOMS = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}


@dataclass
class Export:
    """The file as its raw cells, so that all but the marks can be written back unchanged."""

    name: str
    platform: str
    encoding: str
    rows: list[list[str]]
    separator: str
    ends: list[str]
    column: int
    most: str

    @property
    def heading(self) -> str:
        return _text(self.rows[0][self.column])


def _text(cell: str) -> str:
    cell = cell.removeprefix("\ufeff").strip()
    return cell[1:-1].replace('""', '"') if cell.startswith('"') else cell


def _raw_rows(text: str, separator: str) -> tuple[list[list[str]], list[str]]:
    cell = rf'(\ufeff?"(?:[^"]|"")*"|[^{separator}\r\n]*)({separator}|\r\n|\r|\n|\Z)'
    rows: list[list[str]] = [[]]
    ends = []
    for match in re.finditer(cell, text):
        rows[-1].append(match[1])
        if match[2] != separator:
            ends.append(match[2])
            if not match[2]:
                break
            rows.append([])
    return rows, ends


def read_export(path: Path, assignment: str, column: str | None) -> Export | None:
    """None if the roster is not a platform's export with a column for marks."""
    data = path.read_bytes()
    encoding = _BOMS.get(data[:2], "utf-8")
    text = data.decode(encoding, "surrogateescape" if encoding == "utf-8" else "replace")
    separator = max(",\t;", key=text.partition("\n")[0].count)
    rows, ends = _raw_rows(text, separator)
    headings = [_text(cell) for cell in rows[0]]
    found = None if data.startswith(b"PK") else _find(headings, rows, assignment, column, path)
    if found is None and column:
        raise ValueError(f"{path} has no column for marks. Export the gradebook again, as CSV.")
    return found and Export(path.name, found[0], encoding, rows, separator, ends, *found[1:])


def _find(
    headings: list[str], rows: list[list[str]], assignment: str, column: str | None, path: Path
) -> tuple[str, int, str] | None:
    grade = next((k for k, h in enumerate(headings) if letters(h) in _GRADE), None)
    if grade is not None and len(rows) > 1 and re.fullmatch(r"\D+\d+", _text(rows[1][0])):
        # In Moodle's worksheet the maximum comes after the grade, in whatever language.
        return MOODLE, grade, _text(rows[1][grade + 1]) if grade + 1 < len(rows[1]) else ""
    for platform, layout in _COLUMNS.items():
        offered = {k: m for k, h in enumerate(headings) if (m := re.fullmatch(layout, h))}
        if offered:
            k = _choose({k: m["title"] for k, m in offered.items()}, assignment, column, path)
            possible = (r for r in rows[:4] if letters(_text(r[0])) == "pointspossible")
            most = offered[k].groupdict().get("most") or next((_text(r[k]) for r in possible), "")
            return platform, k, most
    return None


def _choose(titles: dict[int, str], assignment: str, column: str | None, path: Path) -> int:
    wanted = letters(column or assignment.lstrip("0123456789"))
    chosen = [k for k, title in titles.items() if letters(title) == wanted]
    chosen = chosen or [k for k, title in titles.items() if wanted in letters(title)]
    chosen = chosen or ([] if column or len(titles) > 1 else list(titles))
    if len(chosen) != 1:
        raise ValueError(
            f"It is not clear which column of {path} takes the marks for {assignment}. "
            f"Name it with --column. There are: {', '.join(map(repr, titles.values()))}."
        )
    return chosen[0]


def write_marks(
    export: Export, roster: Roster, marks: Mapping[Person, tuple[float, float]], folder: Path
) -> int:
    """Fill in each (score, out of), on the platform's scale. Other cells keep their bytes."""
    filled = 0
    most = re.fullmatch(r"\d+(?:([.,])\d+)?", export.most)
    for row in export.rows[1:]:
        person = roster.in_row([_text(cell) for cell in row])
        if person and person in marks and export.column < len(row):
            score, out_of = marks[person]
            scaled = score * float(most[0].replace(",", ".")) / out_of if most and out_of else score
            text = f"{round(scaled, 2):g}".replace(".", most and most[1] or ".")
            quoted = export.separator in text or row[export.column].startswith('"')
            row[export.column], filled = f'"{text}"' if quoted else text, filled + 1
    lines = (
        export.separator.join(r) + end for r, end in zip(export.rows, export.ends, strict=True)
    )
    folder.mkdir(exist_ok=True)
    errors = "surrogateescape" if export.encoding == "utf-8" else "replace"
    (folder / export.name).write_bytes("".join(lines).encode(export.encoding, errors))
    return filled


def write_feedback(handed: Sequence[Handed], out: Path, folder: Path) -> None:
    """One page for each sender, named so that Canvas or Moodle finds whose it is."""
    pages = {}
    for h in sorted(handed, key=lambda h: h.mark.counts):
        if h.stamp and h.stamp.platform in (CANVAS, MOODLE):
            pages[h.stamp.sender] = f"{h.stamp.prefix.rstrip('_')}_feedback.html", h.mark.feedback
    if pages:
        folder.mkdir(exist_ok=True)
        with zipfile.ZipFile(folder / "feedback.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for name, page in pages.values():
                archive.write(out / page, name)

"""A table of people, however a registry, a platform or a spreadsheet has saved it."""

import csv
import io
import re
import unicodedata
import zipfile
from collections import Counter
from pathlib import Path

MAX_MB = 20
_ASIDE = re.compile(r"#\s|sep=.$|```")
Rows = list[list[str]]


def letters(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if c.isalnum())


def read_rows(path: Path) -> tuple[Rows, str]:
    if not path.is_file():
        raise ValueError(f"There is no file {path}.")
    if path.stat().st_size > MAX_MB * 1e6:
        raise ValueError(f"{path} is larger than {MAX_MB} MB. Keep only ids and names.")
    data, remark = path.read_bytes(), ""
    if data.startswith(b"PK"):
        rows = _sheet_rows(data, path)
    else:
        text, remark = _decoded(data, path)
        rows = _text_rows(text, path)
    tidy = [
        [" ".join(re.sub("[\u200b\ufeff\x1a]", "", cell).split()) for cell in row] for row in rows
    ]
    tidy = [[unicodedata.normalize("NFC", cell) for cell in row] for row in tidy if any(row)]
    if not tidy:
        raise ValueError(f"{path} is empty.")
    width = max(max(k for k, cell in enumerate(row) if cell) for row in tidy) + 1
    return [(row + [""] * width)[:width] for row in tidy], remark


def _sheet_rows(data: bytes, path: Path) -> Rows:
    import openpyxl

    try:
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except (zipfile.BadZipFile, KeyError, OSError):
        raise ValueError(f"{path} is not an xlsx workbook. Save it as xlsx or CSV.") from None
    cells = book.worksheets[0].iter_rows(values_only=True, max_col=200)
    return [["" if cell is None else str(cell) for cell in row] for row in cells]


def _decoded(data: bytes, path: Path) -> tuple[str, str]:
    from ctlteach.measured.files import decode  # Only a run with a roster waits for it.

    unreadable = ValueError(
        f"{path} is not text that can be read. Save it as CSV UTF-8, or as xlsx."
    )
    try:
        text, guessed = decode(data)
    except ValueError:
        raise unreadable from None
    # A logger may leave gaps in its file, but a gap in a roster may have been a student.
    if "\0" in text.rstrip("\0"):
        raise unreadable
    remark = " (not UTF-8, so read as Western European; if names look wrong, save as CSV UTF-8)"
    return text.rstrip("\0"), remark if guessed else ""


def _text_rows(text: str, path: Path) -> Rows:
    lines = [f"{line}\n" for line in re.split(r"\r\n|\r|\n", text) if not _ASIDE.match(line)]

    def split(separator: str) -> Rows:
        return list(csv.reader(lines, delimiter=separator, skipinitialspace=separator != "\t"))

    def regularity(rows: Rows) -> int:
        return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)

    try:
        # A comma comes last, since names such as "Lovelace, Ada" hold one in every row.
        rows = max((split(separator) for separator in "\t;|,"), key=regularity)
    except csv.Error as error:
        raise ValueError(f"{path} is not a table ({error}). Save it as CSV or xlsx.") from None
    if len(rows) < len(lines) and any(len(cell) > 200 for row in rows for cell in row):
        raise ValueError(f"A quotation mark in {path} is never closed. Remove it.")
    return rows

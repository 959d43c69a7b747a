"""From a file of any encoding, or a workbook, to lines of text."""

import codecs
import io
import os
import re
import warnings
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

MAX_BYTES = 200_000_000
MAX_LINES = 2_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAVE_AGAIN = "Save or export it as CSV or .xlsx."
TOO_LARGE = (
    f"The file is over the limit of {MAX_LINES:,} lines or {MAX_BYTES // 10**6} MB. "
    "Export a shorter stretch, or fewer points."
)


class OptionNeeded(ValueError):
    """The file can be read once the argument that the message names is given."""


@dataclass(frozen=True)
class Upload:
    """A file that is held in memory."""

    name: str
    content: bytes = field(repr=False)


# A path, an Upload, bytes, an open file or a pandas DataFrame.
Source = Any


def fetch(source: Source) -> Upload:
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        try:
            if path.stat().st_size > MAX_BYTES:
                raise ValueError(TOO_LARGE)
            return Upload(path.name, path.read_bytes())
        except OSError as error:
            raise ValueError(
                f"Cannot open {str(source)[:200]!r}: {error.strerror}. Give the file's whole path, "
                "or its path from the notebook's folder."
            ) from None
    if hasattr(source, "to_csv"):
        source = source.to_csv(index=type(source.index).__name__ != "RangeIndex").encode()
    elif hasattr(source, "read"):
        content = source.read(MAX_BYTES + 1)
        source = content.encode() if isinstance(content, str) else content
    if isinstance(source, bytes | bytearray | memoryview):
        source = Upload("the data", bytes(source))
    if not isinstance(source, Upload):
        raise ValueError(f"Give the path of a data file, not a {type(source).__name__}.")
    if len(source.content) > MAX_BYTES:
        raise ValueError(TOO_LARGE)
    return source


def lines_of(
    content: bytes, sheet: str | int | None, encoding: str | None, notes: list[str]
) -> list[str]:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"This is an old .xls workbook, or one with a password. {_SAVE_AGAIN}")
    if content.startswith(b"PK\x03\x04"):
        return _workbook(content, sheet, notes)
    text = _decode(content, encoding, notes).replace("\0", "").replace("\ufeff", "")
    # Some loggers end their lines in CR CR LF.
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > MAX_LINES:
        raise ValueError(TOO_LARGE)
    return text.split("\n")


def _decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    if encoding:
        try:
            return content.decode(encoding)
        except (LookupError, UnicodeError, TypeError):
            raise OptionNeeded(
                f"The file cannot be read with encoding={encoding!r}. Try 'cp1252', 'cp1251', "
                "'shift_jis' or 'gbk', or leave it out."
            ) from None
    text, guessed = decode(content)
    if guessed:
        notes.append("Read as Windows-1252 text. If names look garbled, give encoding=.")
    return text


def decode(content: bytes) -> tuple[str, bool]:
    """Text of an unknown encoding, and whether any of it had to be taken as Windows-1252."""
    for mark, name in _MARKS:
        if content.startswith(mark):
            return content.decode(name, "replace"), False
    head = content[:4000]
    for name, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if head[high::2].count(0) > 0.4 * len(head) and not head[low::2].count(0):
            return content.decode(name, "replace"), False
    # Some programs pad a file with zeros.
    content = content.rstrip(b"\0").removeprefix(codecs.BOM_UTF8)
    head = content[:4000]
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", head)) > 0.05 * len(head):
        raise ValueError(f"This is a binary file, not a table of numbers. {_SAVE_AGAIN}")
    try:
        return content.decode(), False
    except UnicodeError:
        return "".join(map(_decode_line, content.splitlines(keepends=True))), True


def _decode_line(line: bytes) -> str:
    """One line pasted from elsewhere must not garble the rest."""
    try:
        return line.decode()
    except UnicodeError:
        return line.decode("cp1252", "replace")


def _workbook(content: bytes, sheet: str | int | None, notes: list[str]) -> list[str]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            # These warnings concern styles and charts, which are not read.
            warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
            large = sum(item.file_size for item in archive.infolist()) > 5 * MAX_BYTES
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {
                page.title: _page_lines(page)
                for k, page in enumerate(book.worksheets)
                if sheet in (None, k, page.title) and not large
            }
    except Exception as error:  # A damaged workbook can raise almost anything.
        raise ValueError(
            f"This is not an .xlsx workbook that can be read. {_SAVE_AGAIN}"
        ) from error
    if large or any(len(lines) > MAX_LINES for lines in sheets.values()):
        raise ValueError(TOO_LARGE)
    numeric = re.compile(r"(^|\t)[-+]?\d")
    filled = [
        title
        for title, lines in sheets.items()
        if sum(bool(numeric.search(line)) for line in lines[:2000]) >= 8
    ] or list(sheets)
    if len(filled) != 1:
        names = ", ".join(map(repr, filled or book.sheetnames))
        raise OptionNeeded(f"Which sheet holds the data? Give sheet= as one of {names}.")
    if len(book.sheetnames) > 1:
        notes.append(f"Read the sheet {filled[0]!r}. To read another, give sheet=.")
    return sheets[filled[0]]


def _page_lines(page: Any) -> list[str]:
    page.reset_dimensions()  # Some exporters state a wrong size.
    rows = [[_cell_text(cell) for cell in row] for row in page.iter_rows(values_only=True)]
    width = max(map(len, rows), default=0)
    return ["\t".join(row + [""] * (width - len(row))) for row in rows]


def _cell_text(cell: Any) -> str:
    if hasattr(cell, "total_seconds"):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(cell, float):
        # Seventeen figures, so that 1.234 can never pass for a thousand and more.
        return f"{cell:.16e}"
    return "" if cell is None else " ".join(str(cell).split())

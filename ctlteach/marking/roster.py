"""The class list, as a registry, a learning platform or a spreadsheet saves it."""

import csv
import io
import re
import unicodedata
import zipfile
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path

from ctlteach.grading.draw import normal_id
from ctlteach.marking.submissions import Submission
from ctlteach.measured.files import decode

MAX_ROSTER_MB = 20
# Headings in order of preference, as `_letters` leaves them.
_ID_HEADINGS = (
    "studentid", "studentnumber", "studentno", "studentidnumber", "idnumber", "sisuserid",
    "matriculationnumber", "matrikelnummer", "sid", "sisloginid", "id", "userid", "netid",
    "username", "login", "loginid",
)  # fmt: skip
_NAME_HEADINGS = ("fullname", "studentname", "name", "student")
_GIVEN_HEADINGS = ("firstname", "givenname", "forename", "first", "vorname")
_FAMILY_HEADINGS = ("lastname", "surname", "familyname", "last", "nachname")
_NOT_PEOPLE = {"pointspossible", "studenttest", "teststudent", "total"}
_ASIDE = re.compile(r"#\s|sep=.$|```")
Rows = list[list[str]]


@dataclass(frozen=True)
class Person:
    """`ids` holds the student id and then any other that the roster gives, such as a login."""

    ids: tuple[str, ...]
    name: str

    @property
    def id(self) -> str:
        return self.ids[0]


class Roster:
    def __init__(self, people: list[Person], remark: str) -> None:
        self.people, self.remark = people, remark
        self._by_id: dict[str, set[Person]] = defaultdict(set)
        self._by_name: dict[str, set[Person]] = defaultdict(set)
        self._by_student_id = {_id_key(person.id): person for person in people}
        for person in people:
            for text in person.ids:
                self._by_id[_id_key(text)].add(person)
            # Canvas writes the family name first, and Moodle last.
            words = re.split(r"[\s,]+", person.name)
            for k in range(len(words)):
                self._by_name[_letters("".join(words[k:] + words[:k]))].add(person)

    def with_id(self, text: str) -> Person | None:
        return self._by_student_id.get(_id_key(text)) or _only(self._by_id, _id_key(text))

    def sender_of(self, submission: Submission) -> Person | None:
        """Who handed the file in, going by its name and folder; None unless that is certain."""
        name, platform_id = submission.submitter
        if name:
            named = self._by_name.get(_letters(name), set())
            if len(named) > 1:
                named = named & self._by_id.get(_id_key(platform_id), set())
            return next(iter(named)) if len(named) == 1 else None
        path = submission.name.removesuffix(".ipynb")
        parts = path.split("/") + re.split(r"[/_\s-]+", path)
        # Short numbers in a file's name are chapters and copies, not ids.
        found = {self.with_id(part) for part in parts if len(part) > 3 or not part.isdigit()}
        found |= {_only(self._by_name, _letters(part)) for part in parts}
        found.discard(None)
        return found.pop() if len(found) == 1 else None


def _only(index: dict[str, set[Person]], key: str) -> Person | None:
    people = index.get(key, set()) if key else set()
    return next(iter(people)) if len(people) == 1 else None


def _id_key(text: str) -> str:
    """Spreadsheets drop the leading zeros of an id, so they are not compared."""
    key = normal_id(text)
    return key.lstrip("0") if key.isdigit() else key


def _letters(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if c.isalnum())


def read_roster(path: Path, id_column: str | None = None) -> Roster:
    rows, remark = _rows(path)
    wanted = (_letters(id_column),) if id_column else (*_ID_HEADINGS, "student")
    header = next(
        (k for k, row in enumerate(rows[:30]) if set(map(_letters, row)) & set(wanted)), None
    )
    if header is None and id_column:
        raise ValueError(
            f"{path} has no column {id_column!r}. Its first row is: {', '.join(rows[0])}."
        )
    if header is None:
        ids, names, source = *_guessed_columns(rows, path), "a column without a heading"
    else:
        headings = [_letters(cell) for cell in rows[header]]
        ids = [headings.index(h) for h in dict.fromkeys((*wanted, *_ID_HEADINGS)) if h in headings]
        ids = [k for k in ids if k == ids[0] or headings[k] != "student"]
        names = _name_columns(headings, ids)
        source = f"the column {rows[header][ids[0]]!r}"
        rows = [row for row in rows[header + 1 :] if row != rows[header]]
    people = _people(rows, ids, names, path)
    return Roster(people, f"{len(people)} students, with ids from {source}{remark}")


def _name_columns(headings: list[str], ids: list[int]) -> list[int]:
    def first(options: tuple[str, ...]) -> list[int]:
        return [
            headings.index(h) for h in options if h in headings and headings.index(h) not in ids
        ][:1]

    given, family, whole = first(_GIVEN_HEADINGS), first(_FAMILY_HEADINGS), first(_NAME_HEADINGS)
    return given + (family or whole) if given else whole or family


def _guessed_columns(rows: Rows, path: Path) -> tuple[list[int], list[int]]:
    """Without headings, the ids are the one column with a digit in every row."""
    columns = [k for k in range(len(rows[0])) if not any("@" in row[k] for row in rows)]
    ids = [k for k in columns if all(re.search(r"\d", row[k]) for row in rows)]
    if len(ids) != 1:
        raise ValueError(
            f"It is not clear which column of {path} holds the student ids. Head that column "
            f"'student id', or name it with --id-column. The first row is: {', '.join(rows[0])}."
        )
    return ids, [k for k in columns if k not in ids][:2]


def _people(rows: Rows, ids: list[int], names: list[int], path: Path) -> list[Person]:
    people: dict[str, Person] = {}
    for row in rows:
        name = " ".join(row[k] for k in names if row[k])
        known = [_plain_id(row[k], path) for k in ids if row[k]]
        if _letters(name) in _NOT_PEOPLE or (known and _letters(known[0]) in _NOT_PEOPLE):
            continue
        if not known and name:
            raise ValueError(f"{name} has no id in {path}. Add it, or remove that row.")
        if known and len(row) > 1 and sum(map(bool, row)) == 1 and " " in known[0]:
            continue  # A footer, such as "Exported on ...".
        if known:
            person = people.setdefault(_id_key(known[0]), Person(tuple(known), name))
            if person.name != name:
                raise ValueError(
                    f"The id {known[0]} is both {person.name}'s and {name}'s in {path}."
                )
    if not people:
        raise ValueError(f"{path} lists no students.")
    return list(people.values())


def _plain_id(text: str, path: Path) -> str:
    if re.fullmatch(r"\d[.,]?\d*E\+\d+", text, re.IGNORECASE):
        raise ValueError(
            f"A spreadsheet has rounded an id in {path} to {text}. Format that column as text, "
            "fill it in again, and save."
        )
    text = re.sub(r"""^(?:="(.*)"|'(.*))$""", lambda match: match[1] or match[2] or "", text)
    if re.fullmatch(r"\d{1,3}([,. ']\d{3})+", text):
        return re.sub(r"\D", "", text)
    return re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", text)


def _rows(path: Path) -> tuple[Rows, str]:
    if not path.is_file():
        raise ValueError(f"There is no roster {path}.")
    if path.stat().st_size > MAX_ROSTER_MB * 1e6:
        raise ValueError(f"{path} is larger than {MAX_ROSTER_MB} MB. Keep only ids and names.")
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

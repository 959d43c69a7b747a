"""The class list, as a registry, a learning platform or a spreadsheet saves it."""

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from ctlteach.grading.draw import normal_id
from ctlteach.marking.platforms import BLACKBOARD, CANVAS, MOODLE, Stamp
from ctlteach.marking.tables import Rows, letters, read_rows

# Headings in order of preference, as `letters` leaves them.
_ID_HEADINGS = (
    "studentid", "studentnumber", "studentno", "studentidnumber", "idnumber", "orgdefinedid",
    "sisuserid", "matriculationnumber", "matrikelnummer", "idnummer", "numerodidentification",
    "numerodetudiant", "numerodeid", "sid", "sisloginid", "id", "userid", "canvasuserid", "netid",
    "username", "benutzername", "anmeldename", "nomdutilisateur", "login", "loginid",
)  # fmt: skip
# These tell people apart, but are not what a student types.
_STAND_INS = (
    "emailaddress", "email", "emailadresse", "adressedecourriel", "courriel", "direcciondecorreo",
    "identifier", "identifiant", "identificador",
)  # fmt: skip
_OWN_IDS = {CANVAS: ("id", "canvasuserid"), BLACKBOARD: ("username", "benutzername")}
_NAME_HEADINGS = (
    "fullname", "studentname", "vollstandigername", "nomcomplet", "nombrecompleto", "name",
    "student",
)  # fmt: skip
_GIVEN_HEADINGS = ("firstname", "givenname", "forename", "first", "vorname", "prenom", "nombre")
_FAMILY_HEADINGS = (
    "lastname", "surname", "familyname", "last", "nachname", "nomdefamille", "nom", "apellidos",
)  # fmt: skip
_GROUP_HEADINGS = (
    "group",
    "groups",
    "groupname",
    "gruppe",
    "gruppen",
    "groupe",
    "groupes",
    "grupo",
)
_NOT_PEOPLE = {"pointspossible", "studenttest", "teststudent", "total"}
_STAFF = re.compile(r"(?i)teacher|instructor|lecturer|assistant|manager|trainer|dozent|enseignant")
_PARTICIPANT = re.compile(r"[^\W\d][^\d@]{6,}(\d+)")


@dataclass(frozen=True)
class Person:
    """`ids` holds the student id and then any other that the roster gives, such as a login.

    `accounts` holds (platform, its identifier for this person).
    """

    ids: tuple[str, ...]
    name: str
    accounts: tuple[tuple[str, str], ...] = ()
    groups: tuple[str, ...] = ()
    late: bool = False

    @property
    def id(self) -> str:
        return self.ids[0]


class Roster:
    def __init__(self, people: list[Person], remark: str, id_columns: list[int]) -> None:
        self.people, self.remark, self._id_columns = people, remark, id_columns
        self._by_id: dict[str, set[Person]] = defaultdict(set)
        self._by_name: dict[str, set[Person]] = defaultdict(set)
        self._by_group: dict[str, list[Person]] = defaultdict(list)
        self._by_student_id = {id_key(person.id): person for person in people}
        self._by_account = {account: person for person in people for account in person.accounts}
        self._platforms = {platform for platform, _ in self._by_account}
        self.has_student_ids = not all(
            "@" in p.id or (MOODLE in self._platforms and _PARTICIPANT.fullmatch(p.id))
            for p in people
        )
        for person in people:
            for text in person.ids:
                self._by_id[id_key(text)].add(person)
                self._by_id[id_key(text.partition("@")[0])].add(person)
            for group in person.groups:
                self._by_group[letters(group)].append(person)
            # Canvas writes the family name first, and Moodle last.
            words = re.split(r"[\s,]+", person.name)
            for k in range(len(words) if person.name else 0):
                self._by_name[letters("".join(words[k:] + words[:k]))].add(person)

    def with_id(self, text: str) -> Person | None:
        return self._by_student_id.get(id_key(text)) or _only(self._by_id, id_key(text))

    def with_name(self, name: str) -> set[Person]:
        return self._by_name.get(letters(name), set()) if name else set()

    def in_row(self, row: list[str]) -> Person | None:
        """Whose row of the roster's own file this is."""
        first = next((row[k] for k in self._id_columns if k < len(row) and row[k].strip("# ")), "")
        return self._by_student_id.get(id_key(_plain_id(first, Path()))) if first else None

    def sent_by(self, stamp: Stamp) -> list[Person]:
        """The sender, or a group's members; nobody unless that is certain."""
        # A group's number may happen to be some participant's too.
        if stamp.name and (group := self._by_group.get(letters(stamp.name))):
            return group
        for text in stamp.ids:
            person = self._by_account.get((stamp.platform, id_key(text)))
            if person or (stamp.platform == BLACKBOARD and (person := self.with_id(text))):
                return [person]
        named = self.with_name(stamp.name)
        if len(named) > 1 and stamp.platform == CANVAS:
            named = named & self._by_id.get(id_key(stamp.ids[0]), set())
        return list(named) if len(named) == 1 else []

    def senders_of(self, path: str, stamp: Stamp | None) -> list[Person]:
        """Who handed a file in, by its stamp, or else by an id or a name in its path."""
        if stamp:
            return self.sent_by(stamp)
        path = path.removesuffix(".ipynb")
        parts = path.split("/") + re.split(r"[/_\s-]+", path)
        # Short numbers in a file's name are chapters and copies, not ids.
        found = {self.with_id(part) for part in parts if len(part) > 3 or not part.isdigit()}
        found |= {_only(self._by_name, letters(part)) for part in parts}
        people = [person for person in found if person]
        return people if len(people) == 1 else []


def _only(index: dict[str, set[Person]], key: str) -> Person | None:
    people = index.get(key, set()) if key else set()
    return next(iter(people)) if len(people) == 1 else None


def id_key(text: str) -> str:
    """Spreadsheets drop the leading zeros of an id, so they are not compared."""
    key = normal_id(text)
    return key.lstrip("0") if key.isdigit() else key


def read_roster(path: Path, id_column: str | None = None) -> Roster:
    rows, remark = read_rows(path)
    wanted: tuple[str, ...]
    wanted = (letters(id_column),) if id_column else (*_ID_HEADINGS, *_STAND_INS, "student")
    header = next(
        (k for k, row in enumerate(rows[:30]) if set(map(letters, row)) & set(wanted)), None
    )
    if header is None and id_column:
        raise ValueError(
            f"{path} has no column {id_column!r}. Its first row is: {', '.join(rows[0])}."
        )
    headings = [""] * len(rows[0]) if header is None else [letters(cell) for cell in rows[header]]
    if header is None:
        ids, names, source = *_guessed_columns(rows, path), "a column without a heading"
    else:
        top, rows = rows[header], [row for row in rows[header + 1 :] if row != rows[header]]
        if _is_worksheet(headings, rows):
            headings[0] = "identifier"
            wanted = wanted if id_column else (*_ID_HEADINGS, *_STAND_INS)
        order = dict.fromkeys((*wanted, *_ID_HEADINGS, *_STAND_INS))
        ids = [headings.index(h) for h in order if h in headings]
        # Beside a real id, "student" heads the names. Beside only an address, it may be either.
        if "student" in headings and headings[ids[0]] in _STAND_INS and not id_column:
            k = headings.index("student")
            ids = [k, *ids] if all(re.search(r"\d", row[k]) for row in rows) else ids
        ids = [k for k in dict.fromkeys(ids) if k == ids[0] or headings[k] != "student"]
        names = _name_columns(headings, ids)
        source = f"the column {top[next((k for k in ids if any(r[k] for r in rows)), ids[0])]!r}"
    people = _people(rows, headings, ids, names, path)
    return Roster(people, f"{len(people)} students, with ids from {source}{remark}", ids)


def _is_worksheet(headings: list[str], rows: Rows) -> bool:
    """Whether the first column is Moodle's "Participant 123", in any language."""
    is_headed = headings[0] in _STAND_INS[-3:] or (headings[0] == "id" and "status" in headings)
    return is_headed and all(_PARTICIPANT.fullmatch(row[0]) for row in rows)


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


def _person(known: list[str], name: str, cells: dict[str, str], path: Path) -> Person:
    accounts = [
        (platform, id_key(_plain_id(cells[heading], path)))
        for platform, headings in _OWN_IDS.items()
        for heading in headings
        # Only in Canvas's own gradebook, beside "Student", is a plain "ID" its user id.
        if cells.get(heading) and (heading != "id" or "student" in cells)
    ]
    if number := _PARTICIPANT.fullmatch(cells.get("identifier", "")):
        accounts.append((MOODLE, number[1]))
    listed = next((cells[h] for h in _GROUP_HEADINGS if cells.get(h)), "")
    groups = tuple(dict.fromkeys(filter(None, [listed, *listed.split(", ")])))
    late = bool(re.search(r"(?i)\blate\b|zu spät|en retard", cells.get("status", "")))
    return Person(tuple(known), name, tuple(accounts), groups, late)


def _people(
    rows: Rows, headings: list[str], ids: list[int], names: list[int], path: Path
) -> list[Person]:
    people: dict[str, Person] = {}
    for row in rows:
        cells = dict(zip(headings, row, strict=True))
        name = " ".join(row[k] for k in names if row[k])
        known = [text for k in ids if (text := _plain_id(row[k], path))]
        if letters(name) in _NOT_PEOPLE or (known and letters(known[0]) in _NOT_PEOPLE):
            continue
        role = cells.get("roles") or cells.get("role") or cells.get("rollen") or ""
        if _STAFF.search(role) or any(text.endswith("_previewuser") for text in known):
            continue
        if not known and name:
            raise ValueError(f"{name} has no id in {path}. Add it, or remove that row.")
        if known and len(row) > 1 and sum(map(bool, row)) == 1 and " " in known[0]:
            continue  # A footer, such as "Exported on ...".
        if known:
            person = people.setdefault(id_key(known[0]), _person(known, name, cells, path))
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
    text = text.removeprefix("#")  # Brightspace's.
    if re.fullmatch(r"\d{1,3}([,. ']\d{3})+", text):
        return re.sub(r"\D", "", text)
    return re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", text)

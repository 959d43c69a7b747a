"""The answer record that a check leaves in its cell's output. docs/formats.md describes it."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from types import MappingProxyType
from typing import Any, NamedTuple

from ctlteach.grading.draw import normal_id

MIME_TYPE = "application/vnd.ctlteach.answers+json"
FORMAT = 2
MAX_ID_LENGTH = 200
# The key, in a notebook's metadata, of the id that its workspace gave it.
METADATA = "ctlteach"


class Record(NamedTuple):
    assignment: str
    student: str
    course_key: str
    # For each question, the answers that have been checked, as plain JSON.
    answers: Mapping[str, list[Any]]
    edition: int = 1
    # For each question, how many different answers have been checked.
    tries: Mapping[str, int] = MappingProxyType({})
    # What lets a student carry on in another kernel. Marking has no use for it.
    resume: Mapping[str, Any] = MappingProxyType({})

    def to_json(self) -> dict[str, Any]:
        data = {"format": FORMAT, **self._asdict(), "tries": dict(self.tries)}
        del data["resume"]
        return data | ({"resume": dict(self.resume)} if self.resume else {})

    def resumed(self, part: str) -> dict[str, Any]:
        """One part of `resume`. A damaged one is empty, and costs no marks."""
        found = self.resume.get(part)
        return found if isinstance(found, dict) else {}

    @property
    def owner(self) -> tuple[str, str, str, int]:
        """Records with one owner add up; no others ever do."""
        return self.assignment, normal_id(self.student), normal_id(self.course_key), self.edition


def read_record(data: Any) -> Record:
    if isinstance(data, dict) and isinstance(data.get("format"), int) and data["format"] > FORMAT:
        raise ValueError("it was saved by a newer ctlteach; upgrade and mark again")
    if isinstance(data, dict) and data.get("format") == 1:
        data = data | {"format": 2, "edition": 1, "tries": {}}
    if isinstance(data, dict) and not isinstance(data.get("resume"), dict):
        data = data | {"resume": {}}
    if isinstance(data, dict) and data.get("format") == FORMAT and set(Record._fields) <= set(data):
        record = Record(*(data[name] for name in Record._fields))
        if (
            all(isinstance(text, str) and len(text) <= MAX_ID_LENGTH for text in record[:3])
            and isinstance(record.answers, dict)
            and all(isinstance(tries, list) for tries in record.answers.values())
            and isinstance(record.tries, dict)
            and all(type(n) is int and 0 <= n < 10**6 for n in record.tries.values())
            and type(record.edition) is int
            and 0 < record.edition < 1000
        ):
            return record
    raise ValueError("an answer record is damaged")


def stored_records(notebook: Any) -> Iterator[Any]:
    """The raw records among a notebook's outputs, however odd the rest of it is."""
    for cell in notebook["cells"]:
        outputs = cell.get("outputs") if isinstance(cell, dict) else None
        for output in outputs if isinstance(outputs, list) else ():
            data = output.get("data") if isinstance(output, dict) else None
            if isinstance(data, dict) and MIME_TYPE in data:
                yield data[MIME_TYPE]


def sound_records(notebook: Any) -> list[Record]:
    """The records that can be read, in anything that claims to be a notebook."""
    found = []
    if isinstance(notebook, dict) and isinstance(notebook.get("cells"), list):
        for raw in stored_records(notebook):
            with suppress(ValueError):
                found.append(read_record(raw))
    return found


def identity_in(data: Any) -> dict[str, str]:
    """The usable "student" and "course_key" of a dictionary."""
    return {
        name: text
        for name in ("student", "course_key")
        if isinstance(text := data.get(name) if isinstance(data, dict) else None, str)
        and 0 < len(text) <= MAX_ID_LENGTH
        and text.isprintable()
    }


def supplied_identity(notebook: Any) -> dict[str, str]:
    """The id and key that a notebook was worked with, and that its first cell does not give."""
    if found := sound_records(notebook):
        return identity_in(max(found, key=lambda record: len(record.answers)).resumed("supplied"))
    metadata = notebook.get("metadata") if isinstance(notebook, dict) else None
    return identity_in(metadata.get(METADATA) if isinstance(metadata, dict) else None)

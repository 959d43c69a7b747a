"""The answer record that a check leaves in its cell's output. docs/formats.md describes it."""

from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

MIME_TYPE = "application/vnd.ctlteach.answers+json"
FORMAT = 2
MAX_ID_LENGTH = 200


class Record(NamedTuple):
    assignment: str
    student: str
    course_key: str
    # For each question, the answers that have been checked, as plain JSON.
    answers: Mapping[str, list[Any]]
    edition: int = 1
    # For each question, how many different answers have been checked.
    tries: Mapping[str, int] = MappingProxyType({})

    def to_json(self) -> dict[str, Any]:
        return {"format": FORMAT, **self._asdict(), "tries": dict(self.tries)}


def read_record(data: Any) -> Record:
    if isinstance(data, dict) and isinstance(data.get("format"), int) and data["format"] > FORMAT:
        raise ValueError("it was saved by a newer ctlteach; upgrade and mark again")
    if isinstance(data, dict) and data.get("format") == 1:
        data = data | {"format": 2, "edition": 1, "tries": {}}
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

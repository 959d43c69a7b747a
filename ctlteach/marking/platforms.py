"""Who sent a file, by what a learning platform has put in its name."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

CANVAS, MOODLE, BLACKBOARD, BRIGHTSPACE = "Canvas", "Moodle", "Blackboard", "Brightspace"
_LAYOUTS = [
    (MOODLE, r"(?P<name>.+?)_(?P<id>\d+)_assignsubmission(?:_[a-z]+)?"),
    (BLACKBOARD, r"(?P<id>.+_.+?)_attempt_\d{4}(?:-\d\d){5}(?P<receipt>\.txt$)?"),
    (BRIGHTSPACE, r"(?P<id>\d+)-\d+ ?- (?P<name>.+?) ?- [^-]*\d{4}"),
    (CANVAS, r"(?P<late>LATE_)?(?P<id>anon_[A-Za-z0-9]+)_(?:\d+_|text|link)"),
    (CANVAS, r"(?P<name>[^_]*)_(?P<late>(?i:late)_)?(?P<id>[1-9]\d*)_(?:[1-9]\d*_|text\.|link\.)"),
]


class Stamp(NamedTuple):
    """`ids` holds what the platform's identifier may be, the likeliest first.

    A blind stamp has no name. `prefix` is the part of the file's name that feedback must keep.
    """

    platform: str
    name: str
    ids: tuple[str, ...]
    late: bool
    prefix: str
    is_receipt: bool

    @property
    def sender(self) -> tuple[str, str]:
        """The same for all of one sender's files, and different for any two senders."""
        return self.platform, self.ids[0]


def stamp_of(path: str) -> Stamp | None:
    for part in path.split("/"):
        for platform, layout in _LAYOUTS:
            if match := re.match(layout, part):
                found = match.groupdict()
                name, late, receipt = (found.get(key) or "" for key in ("name", "late", "receipt"))
                return Stamp(platform, name, (found["id"],), bool(late), match[0], bool(receipt))
    return None


def stamps_of(paths: Sequence[str]) -> list[Stamp | None]:
    """Each file's stamp, read in the light of the whole download."""
    stamps = [stamp_of(path) for path in paths]
    ids: dict[str, set[str]] = defaultdict(set)
    for stamp in filter(None, stamps):
        ids[stamp.platform].add(stamp.ids[0])
    names = {stamp.name for stamp in stamps if stamp and stamp.platform == MOODLE}
    # Blind marking gives everyone one name: the word for a participant, in any language.
    blind = names == {"Participant"} or (len(names) == 1 and len(ids[MOODLE]) > 2)
    title = os.path.commonprefix(sorted(ids[BLACKBOARD])).rpartition("_")[0]

    def settled(stamp: Stamp) -> Stamp:
        if stamp.platform == BLACKBOARD:
            # Both the assignment's title and the username may hold underscores.
            head = stamp.ids[0]
            cuts = [k for k, c in enumerate(head) if c == "_"]
            return stamp._replace(
                ids=tuple(head[k + 1 :] for k in cuts if k <= len(title) or k == cuts[0])
            )
        return stamp._replace(name="") if blind and stamp.platform == MOODLE else stamp

    return [stamp and settled(stamp) for stamp in stamps]

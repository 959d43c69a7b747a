"""Whose mark it is. The platform's word on the sender comes before any id that was typed."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace

from ctlteach.grading.draw import normal_id
from ctlteach.marking.platforms import BLACKBOARD, Stamp
from ctlteach.marking.results import Mark
from ctlteach.marking.roster import Person, Roster

Missing = list[tuple[str, str, str]]


@dataclass
class Handed:
    """A mark, with what is known of who sent its file. `people` is several for a group."""

    mark: Mark
    stamp: Stamp | None
    people: Sequence[Person] = field(default_factory=list)
    owner: Person | None = None

    @property
    def sender(self) -> Hashable:
        if self.stamp:
            return self.stamp.sender
        return self.people[0] if self.people else normal_id(self.mark.typed_id) or self.mark.file


def without_clutter(handed: Sequence[Handed]) -> list[Handed]:
    """Less receipts and indexes, and less a PDF or the like beside its sender's notebook."""
    with_work = {h.sender for h in handed if h.mark.assignment and (h.stamp or h.people)}
    from_platform = any(h.stamp for h in handed)

    def is_clutter(h: Handed) -> bool:
        name = h.mark.file.lower()
        if h.mark.assignment or name.endswith(".ipynb"):
            return False
        is_index = from_platform and not h.stamp and name.rpartition("/")[2] == "index.html"
        return is_index or bool(h.stamp and h.stamp.is_receipt) or h.sender in with_work

    return [h for h in handed if not is_clutter(h)]


def attribute(handed: Sequence[Handed], roster: Roster | None) -> list[Handed]:
    """One entry for each owner of each mark, with its student, name and flags filled in."""
    if roster is None:
        for h in handed:
            h.mark.student = h.mark.typed_id
        return list(handed)
    checkable = roster.has_student_ids or any(roster.with_id(h.mark.typed_id) for h in handed)
    claims: dict[tuple[str, Person | None], set[Hashable]] = defaultdict(set)
    for h in handed:
        for person in [*h.people] or filter(None, [roster.with_id(h.mark.typed_id)]):
            claims[h.mark.assignment, person].add(h.sender)
    result = []
    for h in handed:
        mark, named = h.mark, roster.with_id(h.mark.typed_id)
        if h.people and mark.typed_id and named not in h.people and (named or checkable):
            whose = f"belongs to {named.name or named.id}" if named else "is not on the roster"
            mark.flags.append(f"the id is not its submitter's ({h.people[0].id}); it {whose}")
        owners = h.people or _by_typed_id(h, named, roster, len(claims[mark.assignment, named]) > 1)
        for owner in owners:
            own = replace(mark, student=owner.id, name=owner.name, flags=list(mark.flags))
            own.late |= owner.late
            result.append(replace(h, mark=own, owner=owner))
        if not owners:
            # An id that is someone's on the roster must not stand beside another's work.
            mark.student = "" if named else mark.typed_id
            result.append(h)
    return result


def _by_typed_id(h: Handed, named: Person | None, roster: Roster, contested: bool) -> list[Person]:
    flags, stamp = h.mark.flags, h.stamp
    if named is None:
        if h.mark.typed_id:
            flags.append("the id is not on the roster")
        elif h.mark.assignment:
            flags.append("the sender is unknown, so this is nobody's mark")
        return []
    namesakes = roster.with_name(stamp.name) if stamp else set()
    if contested or (namesakes and named not in namesakes):
        flags.append(
            f"the sender is unknown, and the id is that of {named.name or named.id}, who "
            f"{'may have sent another file' if contested else 'has another name'}; so this is "
            "nobody's mark until you give it in adjustments.csv"
        )
        return []
    if stamp and not namesakes and ((stamp.name and named.name) or stamp.platform == BLACKBOARD):
        flags.append("the submitter matches no one on the roster, so the typed id was used")
    return [named]


def set_strays_aside(handed: Sequence[Handed], wanted: str | None) -> list[str]:
    """The assignments that this run is about. Work for any other is flagged, or not marked."""
    counts = Counter(h.mark.assignment for h in handed if h.mark.scores)
    most = max(counts.values(), default=0)
    # A platform's download is of one assignment. A folder may hold several.
    least = most if any(h.stamp for h in handed) else most // 4 + 1
    expected = [wanted] if wanted else sorted(name for name in counts if counts[name] >= least)
    for mark in (h.mark for h in handed):
        if mark.assignment and mark.assignment not in expected and wanted:
            mark.problem = f"this is the notebook for {mark.assignment}, and {wanted} was due"
            mark.score = mark.max_score = None
            mark.scores, mark.page = {}, ""
        elif mark.scores and mark.assignment not in expected:
            mark.flags.append(f"most of the class handed in {', '.join(expected)}, not this")
    return expected


def settle_duplicates(handed: Sequence[Handed]) -> None:
    """Of one student's files for one assignment the highest score counts; of equals, the first."""
    by_student, by_id = defaultdict(list), defaultdict(set)
    for h in handed:
        if h.mark.score is not None:
            by_student[h.mark.assignment, h.owner or h.sender].append(h.mark)
            by_id[h.mark.assignment, normal_id(h.mark.typed_id)].add(tuple(h.people) or h.sender)
    for marks in by_student.values():
        best = max(marks, key=lambda mark: mark.score or 0)
        best.counts = True
        for mark in marks:
            if len(marks) > 1:
                which = "this one" if mark is best else best.file
                mark.flags.append(
                    f"duplicate: of {len(marks)} files the highest score counts ({which})"
                )
            if mark.typed_id and len(by_id[mark.assignment, normal_id(mark.typed_id)]) > 1:
                mark.flags.append("duplicate: another submitter used the same id")


def missing_from(handed: Sequence[Handed], roster: Roster | None, expected: list[str]) -> Missing:
    seen = {(h.owner, h.mark.assignment) for h in handed}
    if len(expected) <= 1:
        # A file that cannot be read was surely meant for the one assignment, and has its own row.
        seen |= {(h.owner, "".join(expected)) for h in handed if not h.mark.assignment}
    return [
        (person.id, person.name, name)
        for name in expected or [""]
        for person in (roster.people if roster else ())
        if (person, name) not in seen
    ]

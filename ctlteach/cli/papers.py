"""`ctlteach papers`: printable papers in each student's own numbers, and their keys."""

import argparse
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from ctlteach.cli.grade import make_finder, sheet_named
from ctlteach.grading import bank, store
from ctlteach.grading.assignment import Assignment
from ctlteach.grading.course import Course
from ctlteach.marking import papers
from ctlteach.marking.papers import Item, Paper
from ctlteach.marking.roster import id_key, read_roster


def _items(named: Sequence[str], question_files: list[Path], keep_all: bool) -> Iterator[Item]:
    find = make_finder(question_files)
    for text in named:
        name, _, listed = text.partition(":")
        name = sheet_named(name)
        sheet: Assignment = (find(name) or bank.find(name)).in_edition()
        for question in listed.split(",") if listed else sheet.entries:
            if question not in sheet.entries:
                raise ValueError(
                    f"{name} has no question {question!r}. It has: {', '.join(sheet.entries)}."
                )
            if listed or keep_all or not papers.needs_computer(sheet.version(question, "")):
                yield Item(sheet, question)
            else:
                print(f"Left out, since it needs a computer: {name}:{question}")


def _students(options: argparse.Namespace) -> list[tuple[str, str]]:
    if not options.roster and not (options.student or "").strip():
        raise ValueError("Give the class with --roster FILE, or one student with --student ID.")
    people = read_roster(options.roster, options.id_column).people if options.roster else []
    if not options.student:
        return [(person.id, person.name) for person in people]
    found = [p for p in people if id_key(options.student) in map(id_key, p.ids)]
    if people and not found:
        raise ValueError(f"{options.student} is not on the roster. Check the id, or omit --roster.")
    return [(found[0].id, found[0].name)] if found else [(options.student.strip(), "")]


def _file_name(student: str) -> str:
    plain = re.sub(r"[^a-z0-9_-]", "", student.lower())[:60]
    return f"{plain}.html" if plain == student else f"{plain}-{store.digest(student, 6)}.html"


def write_papers(options: argparse.Namespace, course: Course | None) -> None:
    students, usual_key = _students(options), course.key if course else ""
    # One student's key is for talking over their homework, all of it.
    items = list(dict.fromkeys(_items(options.sheets, options.questions, bool(options.student))))
    if not items:
        raise ValueError("No question is left. Name some, as in 8:centroid,breakaway.")
    title = options.title or (course.title if course else "Feedback control")
    key, out = usual_key if options.course_key is None else options.course_key, options.out
    for part in ("papers", "keys"):
        (out / part).mkdir(parents=True, exist_ok=True)

    def written(student: str, name: str) -> str:
        paper = Paper(title, items, student, name, key)
        questions = paper.questions()
        for part, body in (("papers", questions), ("keys", paper.key())):
            path = out / part / _file_name(student)
            path.write_text(papers.page(f"{title}: {student}", body), encoding="utf-8")
        print(f"{student}: {path}", flush=True)
        return questions

    if options.student:
        written(*students[0])
        return
    with (out / "all-papers.html").open("w", encoding="utf-8") as stream:
        stream.write(papers.page(title, "").removesuffix("</html>"))
        stream.writelines(written(*who) for who in students)
        stream.write("</html>")
    print(f"Print {out / 'all-papers.html'} on one side. Keep {out / 'keys'} to yourself.")
    if key == usual_key:
        print(
            "These are the numbers of each student's own exercises. For an exam, give "
            "--course-key with a word that students do not know."
        )

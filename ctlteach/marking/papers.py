"""One student's paper and its key, as HTML for printing."""

import re
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from ctlteach.grading import pads, showing
from ctlteach.grading.assignment import Assignment
from ctlteach.grading.choices import Choice, Match
from ctlteach.grading.question import Question
from ctlteach.grading.sketches import Sketched
from ctlteach.marking.feedback import image_html, statement_html, working_html
from ctlteach.views.markup import document

_STYLE = """<style>
@page {margin: 16mm 18mm}
@media print {body {font-size: 11pt; max-width: none; margin: 0; padding: 0}}
article + article {break-before: page}
h1 {font-size: 1.5em; margin: 0} p {margin: 0.5em 0}
h2 {font-size: 1.1em; margin: 1.2em 0 0; border-top: 1px solid #999; break-after: avoid}
h2 .who {float: right; font-weight: 400; font-size: 0.8em; color: #555}
.asked, .step {break-inside: avoid} .step > b:first-child + p {margin-top: 0}
img {display: block; margin: 0.4em auto; max-height: 135mm}
.key .asked {break-after: avoid}
.key img {max-height: 75mm} math[display="block"] {overflow: visible}
.room {height: 35mm} .answer {margin: 1.2em 0 0 40%; border-bottom: 1px dotted}
.right {border-left: 4px solid #0072b2; padding-left: 0.8em}
</style>"""


class Item(NamedTuple):
    sheet: Assignment
    name: str

    @property
    def points(self) -> float:
        return self.sheet.entries[self.name].points


def needs_computer(question: Question) -> bool:
    """Whether its data are only in Python or in an explorer."""
    return bool(re.search(r"`q\.|\bexplorer\b", question.prompt))


def page(title: str, body: str) -> str:
    return document(title, _STYLE + body)


def _room(question: Question) -> str:
    if isinstance(question, Sketched):
        frames = question.frames().items()
        axes = [pads._paper("", frame, [], part in ("locus", "pole")) for part, frame in frames]
        return image_html(showing.picture([axes])) + '<div class="room"></div>'
    room = "" if isinstance(question, Choice | Match) else '<div class="room"></div>'
    return f'{room}<p class="answer">Answer</p>'


class Paper:
    def __init__(
        self, title: str, items: Sequence[Item], student: str, name: str, course_key: str
    ) -> None:
        self._title, self._who = escape(title), escape(f"{name} ({student})" if name else student)
        self._asked = [(i, i.sheet.version(i.name, student, course_key)) for i in items]
        self._statements = [statement_html(question) for _, question in self._asked]

    def questions(self) -> str:
        body = "".join(
            f'<div class="asked">{self._question(k)}{_room(question)}</div>'
            for k, (_, question) in enumerate(self._asked)
        )
        return f"<article>{self._heading('')}<p>Show your working.</p>{body}</article>"

    def key(self) -> str:
        body = "".join(
            f'<div class="asked">{self._question(k)}</div>{working_html(question)}'
            for k, (_, question) in enumerate(self._asked)
        )
        return f'<article class="key">{self._heading(": key")}{body}</article>'

    def _heading(self, kind: str) -> str:
        total = _points(sum(item.points for item, _ in self._asked))
        return f"<h1>{self._title}{kind}</h1><p><strong>{self._who}</strong>. {total} in all.</p>"

    def _question(self, k: int) -> str:
        # Pages come apart, so every question says whose it is.
        points = _points(self._asked[k][0].points)
        who = f'<span class="who">{self._who}</span>'
        return f"<h2>Question {k + 1} <small>({points})</small>{who}</h2>{self._statements[k]}"


def _points(count: float) -> str:
    return f"{count:g} point{'s' * (count != 1)}"

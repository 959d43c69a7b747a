"""Whose numbers a sheet has: the id and the course key, and where each comes from."""

import os
from html import escape
from typing import Any, NamedTuple

from IPython.display import display

from ctlteach._files import IDENTITY
from ctlteach.grading import records
from ctlteach.grading.course import current
from ctlteach.grading.store import KEY_VARIABLE, Store, is_off

# Marking sets this when it runs a notebook whose first cell gives no id.
STUDENT_VARIABLE = "CTLTEACH_STUDENT"


class Identity(NamedTuple):
    student: str
    course_key: str
    # Those of the two that the cell did not give, by name.
    supplied: dict[str, str]
    # A sentence on where they came from.
    source: str


def _checked(student: Any, course_key: Any) -> dict[str, str]:
    if not isinstance(student, str | int) or len(str(student)) > records.MAX_ID_LENGTH:
        raise ValueError('Give your student id as short text in quotes, such as "s1234567".')
    given = {"student": str(student).strip(), "course_key": str(course_key or "").strip()}
    if len(given["course_key"]) > records.MAX_ID_LENGTH:
        raise ValueError(f"A course key has at most {records.MAX_ID_LENGTH} characters.")
    return {name: text for name, text in given.items() if text}


def remembered(store: Store) -> dict[str, str]:
    return records.identity_in(store.read(IDENTITY))


def described(student: str, course_key: str) -> str:
    who = f"student id {student}" if student else "no student id"
    return who + (f" and course key {course_key}" if course_key else "")


def resolve(student: Any, course_key: Any, store: Store, notebook: Any = None) -> Identity:
    """Each is taken from the first of the cell, server, course, workspace and notebook."""
    found = _checked(student, course_key)
    server = _checked(os.environ.get(STUDENT_VARIABLE, ""), os.environ.get(KEY_VARIABLE))
    course = current()
    sources = [
        (server, ""),
        (_checked("", course.key if course else ""), ""),
        (remembered(store), "you gave to ctl.identify()"),
        (records.supplied_identity(notebook), "this notebook was saved with"),
    ]
    supplied: dict[str, str] = {}
    sentences = []
    for offered, origin in sources:
        new = {name: text for name, text in offered.items() if name not in found | supplied}
        supplied |= new
        if new and origin:
            what = " and ".join("id" if name == "student" else "key" for name in new)
            sentences.append(f"That is the {what} that {origin}.")
    found |= supplied
    return Identity(
        found.get("student", ""), found.get("course_key", ""), supplied, " ".join(sentences)
    )


def _remember(store: Store, student: Any, course_key: Any) -> str:
    given = _checked(student, course_key)
    if records.identity_in(given) != given:
        raise ValueError("The id or the key holds a line break or a hidden character. Retype it.")
    if not store.write(IDENTITY, given):
        return "The id cannot be kept here, so put it in the first cell of each sheet."
    return _standing(store)


def _standing(store: Store) -> str:
    who = resolve("", "", store)
    if not who.student:
        return "No student id is set, so the exercises have practice numbers."
    return (
        f"Every sheet now uses {described(who.student, who.course_key)}. "
        "Run an open sheet again to apply it."
    )


def _form(store: Store) -> dict[str, Any]:
    import ipywidgets as widgets

    from ctlteach.explorers.likeness import announced

    known = remembered(store)
    student = widgets.Text(known.get("student", ""), description="Student id")
    key = widgets.Text(known.get("course_key", ""), description="Course key", placeholder="if any")
    button = widgets.Button(description="Remember", button_style="primary")
    status = widgets.HTML(escape(_standing(store)))

    def remember(_: object) -> None:
        try:
            status.value = escape(_remember(store, student.value, key.value))
        except ValueError as error:
            status.value = escape(str(error))

    button.on_click(remember)
    boxes = widgets.HBox([student, key, button], layout={"flex_flow": "row wrap"})
    bundle = widgets.VBox([boxes, status])._repr_mimebundle_()
    return announced(bundle | {"text/plain": "A form for your student id and course key"})


def identify(student: str | int = "", course_key: str = "") -> None:
    """Give your student id and course key once, for every exercise sheet in your course folder.

    With no arguments it shows a form to type them in. An id in a sheet's first cell still wins.

    Parameters
    ----------
    student : str
        Your student id, in quotes, as in "00412305".
    course_key : str
        The key that your instructor gave the class, if any. Left out, it stays as it was.

    Returns
    -------
    None
        It shows what is now in force.

    Examples
    --------
    >>> ctl.identify("00412305", course_key="autumn-27")  # doctest: +ELLIPSIS
    {...}
    """
    store, given = Store.here(), _checked(student, course_key)
    if given:
        given = remembered(store) | given
        text = _remember(store, given.get("student", ""), given.get("course_key", ""))
        display({"text/plain": text}, raw=True)
    elif is_off():
        display({"text/plain": "Run this cell for a form that takes your student id."}, raw=True)
    else:
        display(_form(store), raw=True)

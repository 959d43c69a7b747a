"""The store, with a kernel's restart played by forgetting what this process holds."""

import json
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.explorers import plain, settings
from ctlteach.explorers.controls import Button
from ctlteach.explorers.resting import AtRest
from ctlteach.grading import Assignment, Design, Number, bank, identity, records, store, worksheet
from ctlteach.grading.assignment import drawn
from ctlteach.grading.draw import Draw
from ctlteach.grading.ledger import Ledger
from ctlteach.marking.execution import Limits, rerun
from ctlteach.marking.judging import mark_notebook

SHEET = Assignment("tanks")


@SHEET.question(points=2)
def level(draw):
    return Number("The level?", 4)


@SHEET.question(points=3)
def pump(draw):
    return Design("A pump.", "1/(s(s + 1))", ctl.Specs(rise_time=1, overshoot_pct=20, effort=50))


SHEET.add_edition({level: 1})
GOOD = {"gain": 3, "sections": [ctl.Lead(1, 10)]}


class Desk:
    """A workspace, and the outputs of the notebook that is open in it."""

    def __init__(self, home):
        self.home, self.outputs = home, []

    def open(self, student="s1", **options):
        worksheet._OPEN.clear()
        self.outputs = []
        return ctl.exercises(SHEET, student, **options)

    def show(self, bundle, **_):
        self.outputs += [json.loads(json.dumps(bundle))] if isinstance(bundle, dict) else []

    @property
    def text(self):
        return "\n".join(bundle["text/plain"] for bundle in self.outputs)

    @property
    def record(self):
        return records.read_record(self.outputs[-1][records.MIME_TYPE])

    def save(self):
        outputs = [{"output_type": "display_data", "data": bundle} for bundle in self.outputs]
        cells = [{"cell_type": "code", "source": "", "outputs": outputs}]
        (self.home / "tanks.ipynb").write_text(json.dumps({"cells": cells}))
        return (self.home / "tanks.ipynb").read_bytes()

    def files(self):
        return sorted(self.home.glob(".ctlteach/work/*/*/*.json"))


@pytest.fixture
def desk(tmp_path, monkeypatch):
    desk = Desk(tmp_path)
    (tmp_path / ".ctlteach.json").write_text("{}")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CTLTEACH_STILL")
    monkeypatch.setattr(worksheet, "display", desk.show)
    monkeypatch.setattr(identity, "display", desk.show)
    monkeypatch.setattr(Design, "_picture", lambda *_: None)
    monkeypatch.setattr(store, "OPENED", set())
    return desk


def until(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    assert condition()


def test_answers_and_tries_come_back_and_running_again_is_no_new_try(desk):
    work = desk.open()
    for answer in (1, 4, 2):
        work.check("level", answer)
    assert store.last_results() == {("tanks", "level"): False}
    work = desk.open()
    assert work.score == 2 and "2 of 5 points so far" in desk.text
    assert work.check("level", 2) == 0 and "An earlier answer earned 2" in desk.text
    assert desk.record.tries == {"level": 3} and len(desk.files()) == 1
    work.check("level", 3)
    assert desk.record.tries == {"level": 4}
    (mark,) = mark_notebook(desk.save(), lambda _: SHEET, None, [])
    assert mark.score == work.score == 2


def test_a_notebook_alone_holds_its_id_answers_tries_and_design(desk):
    ctl.identify("007", "spring")
    work = desk.open("")
    work.explore("pump").set(**GOOD)
    for answer in (4, 1, 2):
        work.check("level", answer)
    desk.save()
    (desk.home / ".ctlteach.json").unlink()
    work = desk.open("")
    assert (work.student, work.course_key, work.score) == ("007", "spring", 2)
    assert work.check("pump", work.explore("pump").controller) == 3
    work.check("level", 2)
    assert desk.record.tries == {"level": 3, "pump": 1}


@pytest.mark.parametrize("other", [{"student": "s2"}, {"course_key": "k"}, {"edition": 2}])
def test_work_is_kept_apart_and_the_summary_says_so(desk, other):
    desk.open().check("level", 4)
    desk.save()
    work = desk.open(**other)
    work.summary()
    assert work.score == 0 and "Marking may count those instead" in desk.text
    (desk.home / "tanks.ipynb").unlink()
    assert desk.open(" S 1").score == 2


def test_a_design_is_kept_without_a_check_and_can_be_started_afresh(desk):
    studio = desk.open().explore("pump")
    opening = dict(studio.values)
    studio.set(**GOOD)
    until(desk.files)
    assert desk.open().explore("pump").values == studio.values
    work = desk.open()
    edited = work.explore("pump", gain=7)
    assert (edited.values["gain"], edited.values["sections"]) == (7, (ctl.Lead(1, 10),))
    work.check("pump", studio.controller)
    work.ask("pump", afresh=True)
    assert edited.values["sections"] == ()
    work = desk.open()
    assert work.explore("pump").values == opening and work.score == 3


def test_an_idle_tab_does_not_undo_a_busy_one(desk):
    idle = desk.open()
    idle.explore("pump")
    busy = desk.open()
    busy.check("pump", "3(s + 1)/(0.1s + 1)")
    busy.explore("pump").set(gain=9)
    busy.summary()
    idle.check("level", 4)
    assert idle.score == 5 and desk.open().explore("pump").values["gain"] == 9


def test_kernels_that_write_at_once_lose_nothing(desk):
    def answer(first):
        ledger = Ledger(SHEET, "s1", "", store.Store(desk.home))
        for value in range(first, first + 10):
            ledger.add("level", ledger.question("level").judge(value))
            ledger.sync()

    threads = [threading.Thread(target=answer, args=(first,)) for first in (0, 10, 20)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert desk.open().score == 2 and desk.record.tries == {"level": 30}


@pytest.mark.parametrize("damage", ["", "{", "[]", '{"format": 9}', '{"format": 1, "record": 3}'])
def test_a_damaged_store_gives_one_sentence(desk, damage):
    desk.open().check("level", 1)
    desk.files()[0].write_text(damage)
    work = desk.open()
    assert work.check("level", 4) == 2
    work.summary()
    assert desk.text.count("cannot be read") == 1 and desk.open().score == 2


@pytest.mark.parametrize("gain", ["x", {"class": "os.system", "fields": {}}, {"array": 1}])
def test_a_damaged_design_gives_one_sentence(desk, gain):
    work = desk.open()
    work.explore("pump").set(**GOOD)
    work.summary()
    data = json.loads(desk.files()[0].read_text())
    (design,) = data["record"]["resume"]["designs"]["pump"].values()
    design["settings"]["gain"] = gain
    desk.files()[0].write_text(json.dumps(data))
    assert desk.open().explore("pump").values["sections"] == (ctl.Lead(1, 10),)
    assert desk.text.count("could not be brought back") == 1


def test_a_store_that_cannot_be_written_gives_one_sentence(desk):
    (desk.home / ".ctlteach").write_text("in the way")
    work = desk.open()
    assert [work.check("level", answer) for answer in (4, 1)] == [2, 0]
    assert desk.text.count("cannot be kept") == 1
    assert ctl.exercises(SHEET, "s1").score == 2


@pytest.mark.parametrize("variable", ["CTLTEACH_STILL", "NBGRADER_EXECUTION"])
def test_tests_and_marking_neither_read_nor_leave_anything(desk, monkeypatch, variable):
    ctl.identify("s1")
    desk.open().check("level", 4)
    desk.save()
    before = sorted(desk.home.rglob("*"))
    monkeypatch.setenv(variable, "1")
    assert desk.open("").student == "" and store.last_results() == {}
    work = desk.open()
    assert work.score == 0
    work.explore("pump").set(**GOOD)
    work.ask("pump", afresh=True)
    work.check("level", 1)
    assert not desk.record.resume
    ctl.identify("s2")
    assert sorted(desk.home.rglob("*")) == before


def test_the_cell_wins_and_then_the_server(desk, monkeypatch):
    ctl.identify("007", "spring")
    ctl.identify("008")
    assert [desk.open(given).student for given in ("", "s1")] == ["008", "s1"]
    assert desk.open().course_key == "spring" and "key that you gave" in desk.text
    monkeypatch.setenv("CTLTEACH_COURSE_KEY", "hub")
    assert [desk.open(course_key=given).course_key for given in ("", "k")] == ["hub", "k"]
    assert {("008", "hub"), ("s1", "k")} <= store.identities()
    with pytest.raises(ValueError, match="in quotes"):
        ctl.identify(4.5)


def test_marking_runs_a_cleared_notebook_with_the_id_that_it_was_saved_with():
    source = 'import ctlteach as ctl\nwork = ctl.exercises("08_root_locus", student="")'
    cell = {"cell_type": "code", "source": source, "outputs": [], "metadata": {}}
    notebook = {"nbformat": 4, "nbformat_minor": 4, "cells": [cell | {"execution_count": None}]}
    notebook["metadata"] = {"ctlteach": {"student": "007", "course_key": "spring"}}
    again = json.loads(rerun(json.dumps(notebook).encode(), Limits(300), None, []))
    assert records.sound_records(again)[0][1:3] == ("007", "spring")


def test_progress_shows_the_edition_in_hand_and_what_is_next(desk, monkeypatch):
    monkeypatch.setattr(bank, "notebook_names", lambda: {"tanks": "tanks.ipynb"})
    monkeypatch.setattr(bank, "title", str.title)
    monkeypatch.setattr(bank, "part_of", lambda *_: True)
    monkeypatch.setattr(bank, "find", lambda _: SHEET)
    assert "0 of 1 point" in repr(ctl.progress()) and "Next: read “Tanks”" in repr(ctl.progress())
    (desk.home / "exercises").mkdir()
    cells = [{"source": 'ctl.exercises("tanks")'}]
    (desk.home / "exercises" / "tanks.ipynb").write_text(json.dumps({"cells": cells}))
    assert "Tanks: 0 of 5 points; not started" in repr(ctl.progress())
    desk.open("<b>").check("level", 4)
    desk.open("").check("level", 1)
    progress = ctl.progress()
    assert "Tanks: 2 of 5 points; unanswered: pump" in repr(progress) and "“pump”" in repr(progress)
    assert 'href="exercises/tanks.ipynb"' in progress._repr_html_()
    ctl.identify("s1")
    assert "id &lt;b&gt;" in ctl.progress()._repr_html_()
    desk.open(edition=2).check("level", 4)
    assert "1 of 1 point; finished" in repr(ctl.progress()) and ctl.progress().next is None


def test_progress_links_to_every_notebook():
    root = Path(__file__).parents[2]
    rows = ctl.progress().standings.values()
    assert {root / row.notebook for row in rows} == set((root / "exercises").rglob("*.ipynb"))
    assert all((root / row.lesson).is_file() for row in rows)


def test_stored_examples_still_open(desk):
    first = {"format": 1, "assignment": "tanks", "student": "s1", "course_key": ""}
    first["answers"] = {"level": [4.0]}
    assert records.read_record(first)[4:6] == (1, {})
    lead = {"class": "Lead", "fields": {"zero": 1, "pole": 10}}
    design = {"at": 1797826770.5, "settings": {"gain": 3.0, "sections": [lead]}}
    resume = {"tried": {"level": ["0a1b2c3d"]}, "designs": {"pump": {"4f53cda1": design}}}
    second = first | {"format": 2, "edition": 1, "tries": {"level": 5}, "resume": resume}
    folder = desk.home / ".ctlteach" / "work" / "tanks" / "78f7c5fb5c4e3aa2"
    folder.mkdir(parents=True)
    kept = {"format": 1, "record": second, "at": 1797826771.0, "notebook": "tanks.ipynb"}
    (folder / "0123456789abcdef.json").write_text(json.dumps(kept))
    (desk.home / ".ctlteach" / "identity.json").write_text('{"format": 1, "student": "s1"}')
    work = desk.open("")
    assert work.score == 2 and desk.record.tries == {"level": 5}
    assert work.check("pump", work.explore("pump").controller) == 3


def test_values_come_back_as_they_were():
    kinds = plain.kinds_among([ctl.Lead, ctl.Specs])
    value = (1, -np.inf, 1 - 2j, "a", None, [True, (2.5,)], {0.5: ctl.Lead(1, 2)}, ctl.Specs(kv=3))
    text = json.dumps(plain.to_plain(value, kinds), allow_nan=False)
    assert plain.from_plain(json.loads(text), kinds) == value
    with pytest.raises(TypeError):
        plain.to_plain(ctl.Lag(2, 1), kinds)


@pytest.mark.parametrize("name", [n for n in bank.names() if bank.part_of(n, "questions")])
def test_every_setting_of_every_questions_explorer_can_be_kept(name):
    for question, make in bank.find(name).makers.items():
        tool = drawn(make, Draw("", "s1", name, question)).tool
        if tool:
            explorer = tool()
            before = dict(explorer.values)
            kept = json.loads(json.dumps(settings._plain(explorer, before)))
            buttons = {k for k, control in explorer.controls.items() if isinstance(control, Button)}
            assert set(kept) == set(before) - buttons, question
            assert settings.restore(explorer, kept) and explorer.values == before, question


def test_nothing_is_written_until_the_changes_stop():
    done = []
    poke = AtRest(lambda: done.append(1))
    for _ in range(50):
        poke()
    until(lambda: done)
    assert done == [1]

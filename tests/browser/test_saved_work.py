"""A student's days with `ctlteach lab`: real restarts, reloads and reopenings, on one server."""

import ast
import base64
import io
import json
import re
import shutil
import sys

import nbformat
import pytest
from PIL import Image, ImageChops

from ctlteach.cli.workspace import lay_out
from ctlteach.explorers.likeness import WIDGET
from ctlteach.grading import bank
from ctlteach.marking.judging import mark_notebook
from tests.browser.jupyterlab import (
    Lab,
    browser,
    output_text,
    reload,
    restart,
    run_cells,
    save,
    server,
)

SHEET, STUDENT, KEY = "09_root_locus_design", "00412305", "autumn"
LAG_POLE = bank.find(SHEET).version("lag_pole", STUDENT, KEY).answer
GOOD_DESIGN = "gain=0.0748, sections=[ctl.Lead(0.6, 4.8), ctl.Lag(0.06, 0.012)]"
FORM, OPENING, NUMBER, STUDIO, DESIGN, SUMMARY, PROGRESS = range(7)
EXERCISE = [
    "import ctlteach as ctl\nctl.identify()",
    f'import ctlteach as ctl\nwork = ctl.exercises("{SHEET}", student="", course_key="")',
    f'work.check("lag_pole", {LAG_POLE})',
    'studio = work.explore("telescope", panels=["locus", "step"])\nstudio',
    'work.check("telescope", studio.controller)',
    "work.summary()",
    "ctl.progress()",
]
LESSON = [
    'import ctlteach as ctl\nexplorer = ctl.root_locus_explorer("1/(s(s + 1))", gain=2)\nexplorer',
    "import ipywidgets\nipywidgets.IntSlider()",
    "ctl.practice(1)",
]


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("home")
    command = [sys.executable, "-m", "ctlteach", "lab", "course", f"--ServerApp.root_dir={folder}"]
    with server(command, cwd=folder) as (address, token), browser() as chromium:
        yield Lab(folder, address, token, chromium)


def write(path, sources):
    path.parent.mkdir(parents=True, exist_ok=True)
    made = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(text) for text in sources])
    made.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(made, path)


def total(notebook):
    return float(re.search(r"Total: ([\d.]+)", output_text(notebook, SUMMARY))[1])


def marked(path):
    (mark,) = mark_notebook(path.read_bytes(), bank.find, KEY, [])
    assert mark.typed_id == STUDENT
    return round(mark.score, 2)


def drag(notebook, cell, dy):
    explorer = notebook.explorer(cell)
    with notebook.new_frame(explorer):
        notebook.drag(explorer.locator(".ctl-handle").first, 0, dy)
    return explorer.locator(".ctl-readouts").inner_text()


def test_an_id_given_once_and_a_mark_that_never_goes_down(lab):
    name = "course/exercises/mine.ipynb"
    write(lab.folder / name, EXERCISE)
    with lab.notebook(name) as notebook:
        run_cells(notebook, FORM)
        form = notebook.show_cell(FORM)
        form.get_by_label("Student id").fill(STUDENT)
        form.get_by_label("Course key").fill(KEY)
        form.get_by_role("button", name="Remember").click()
        form.get_by_text(f"now uses student id {STUDENT}").wait_for()

        run_cells(notebook, OPENING, STUDIO, DESIGN, SUMMARY)
        assert f"{STUDENT} and course key {KEY}. That is the id" in output_text(notebook, OPENING)
        undesigned = total(notebook)
        notebook.python(f"studio.set({GOOD_DESIGN})")
        run_cells(notebook, DESIGN)
        designed = total(notebook)
        run_cells(notebook, NUMBER)
        earned = total(notebook)
        assert earned > designed > undesigned, "The summary follows later checks."
        # This last move is never checked, and the notebook has never been saved.
        readouts = drag(notebook, STUDIO, 6)
        design = notebook.python("dict(studio.values)")

        notebook.command("notebook:clear-all-cell-outputs")
        restart(notebook)
        run_cells(notebook, OPENING, SUMMARY)
        save(notebook)
        assert total(notebook) == earned == marked(lab.folder / name)

        notebook.run_all()
        assert notebook.python("dict(studio.values)") == design
        assert notebook.explorer(STUDIO).locator(".ctl-readouts").inner_text() == readouts
        save(notebook)
        assert total(notebook) == earned == marked(lab.folder / name)
        assert notebook.python("work._ledger.record().tries['lag_pole']") == "1"

        progress = notebook.show_cell(PROGRESS)
        title = bank.title(SHEET)
        row = progress.locator("tr", has_text=title)
        assert f"{earned:g} of 17" in row.inner_text()
        assert "unanswered: pd as lead" in progress.inner_text()
        assert f"carry on with “{title}”" in progress.inner_text()
        assert notebook.errors == []
        row.get_by_role("link", name=title).click()
        notebook.page.wait_for_function(
            f"jupyterapp.shell.currentWidget.context?.path == 'course/notebooks/{SHEET}.ipynb'"
        )
        notebook.wait_for_kernel()

    (lab.folder / "elsewhere").mkdir()
    shutil.copy(lab.folder / name, lab.folder / "elsewhere" / "renamed.ipynb")
    with lab.notebook("elsewhere/renamed.ipynb") as notebook:
        assert "make it live" in notebook.show_cell(FORM).inner_text()
        notebook.command("notebook:clear-all-cell-outputs")
        run_cells(notebook, OPENING, STUDIO, SUMMARY)
        assert total(notebook) == earned and STUDENT in output_text(notebook, OPENING)
        assert notebook.python("dict(studio.values)") == design


def saved_picture(path):
    (output,) = json.loads(path.read_bytes())["cells"][0]["outputs"]
    assert WIDGET not in output["data"]
    return Image.open(io.BytesIO(base64.b64decode(output["data"]["image/png"]))).convert("RGB")


def test_a_lesson_reloads_live_reopens_as_pictures_and_is_then_updated(lab, tmp_path):
    name, mine = "notebooks/lesson.ipynb", lab.folder / "other"
    write(tmp_path / name, LESSON)
    lay_out(mine, tmp_path)
    with lab.notebook(f"other/{name}") as notebook:
        run_cells(notebook, 0)
        readouts = drag(notebook, 0, -20)
        reload(notebook)
        assert notebook.explorer(0).locator(".ctl-readouts").inner_text() == readouts
        save(notebook)
        first = saved_picture(mine / name)

        reload(notebook)
        assert notebook.explorer(0).locator(".ctl-readouts").inner_text() == readouts
        assert drag(notebook, 0, -20) != readouts
        text = ast.literal_eval(notebook.python("repr(explorer)"))
        run_cells(notebook, 1, 2)
        restart(notebook)
        save(notebook)
        second = saved_picture(mine / name)
        assert ImageChops.difference(first, second).getbbox()
        cells = nbformat.read(mine / name, 4).cells
        assert cells[0].outputs[0].data["text/plain"] == text
        assert WIDGET in cells[1].outputs[0].data, "Other people's widgets are theirs."

        reload(notebook)
        cell = notebook.show_cell(0)
        assert cell.locator(".jp-RenderedImage img").evaluate("img => img.naturalWidth") > 600
        assert "Error" not in cell.inner_text()
        notebook.show_cell(2).get_by_text("Run this cell for an answer box").wait_for()

    write(tmp_path / name, ['"The new lesson"'])
    assert lay_out(mine, tmp_path).refreshed == [name]
    with lab.notebook(f"other/{name}") as notebook:
        cell = notebook.show_cell(0)
        assert "The new lesson" in cell.inner_text()
        cell.locator(".cm-content").click()
        notebook.page.keyboard.type("  # my note")
        save(notebook)
    write(tmp_path / name, ['"A third lesson"'])
    assert lay_out(mine, tmp_path).set_aside == [f"updates/{name}"]
    assert "my note" in (mine / name).read_text(encoding="utf-8")

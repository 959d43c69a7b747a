"""Practice and sketch pads, worked with the mouse and the keyboard."""

from playwright.sync_api import expect

from tests.browser.jupyterlab import centre, lab

CELLS = [
    "import ctlteach as ctl\nproblem = ctl.practice(1, 'closed_loop')\nproblem",
    """sheet = ctl.grading.Assignment("own")
@sheet.question()
def lag(draw):
    return ctl.grading.PoleSketch("Place it.", "4/(s + 4)")
drawing = ctl.practice(sheet)
drawing""",
]


def test_a_problem_is_answered_hinted_and_sketched(tmp_path):
    with lab(tmp_path) as jupyter, jupyter.notebook(CELLS, height=1400) as notebook:
        notebook.run_all()
        expect.set_options(timeout=60_000)
        box = notebook.show_cell(0).locator(".ctl-practice")
        right = float(notebook.python("problem.question.answer"))
        for typed, told in (
            (f"{-right:.4g}", "wrong sign"),
            (f"{right / 6.2832:.4g} Hz", "✓ Right"),
        ):
            box.get_by_role("textbox").fill(typed)
            box.get_by_role("textbox").press("Enter")
            expect(box).to_contain_text(told)
        box.get_by_role("button", name="Hint").click()
        expect(box).to_contain_text("Hint 1 of")
        expect(box).not_to_contain_text("Hint 2 of")
        box.get_by_role("button", name="Solution").click()
        expect(box).to_contain_text("Answer.")
        box.get_by_role("button", name="Another").click()
        expect(box).not_to_contain_text("Answer.")

        pad = notebook.explorer(1)
        handle = pad.locator("[aria-label^='pole']")
        start = centre(handle)[0]
        with notebook.new_frame(pad):
            notebook.drag(handle, -60, 0)
        with notebook.new_frame(pad):
            handle.press("Shift+ArrowLeft")
        per_pixel = float(notebook.python("drawing.explore().values['pole'][0]")) / (
            start - centre(handle)[0]
        )
        with notebook.new_frame(pad):
            notebook.drag(handle, start + 4 / per_pixel - centre(handle)[0], 0)
        box = notebook.show_cell(1).locator(".ctl-practice")
        box.get_by_role("button", name="Check").click()
        expect(box).to_contain_text("✓ Right")
        assert not notebook.errors

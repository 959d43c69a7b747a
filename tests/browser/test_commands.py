"""`ctlteach lab` and `ctlteach present`, started as a user starts them."""

import sys

import pytest

from tests.browser.jupyterlab import Notebook, browser, server

CTLTEACH = [sys.executable, "-m", "ctlteach"]


def offline_page(chromium, address):
    page, outside = chromium.new_page(viewport={"width": 1280, "height": 720}), []
    page.set_default_timeout(120_000)
    local = (address, "data:", "blob:")
    page.on("request", lambda request: request.url.startswith(local) or outside.append(request.url))
    return page, outside


def test_lab_opens_the_tour_behind_a_token(tmp_path):
    with (
        server([*CTLTEACH, "lab", "my course"], cwd=tmp_path) as (address, token),
        browser() as chromium,
    ):
        page, outside = offline_page(chromium, address)
        assert page.request.get(f"{address}/api/contents").status == 403
        notebook = Notebook(page)
        page.goto(f"{address}/?token={token}")
        notebook.wait_for_kernel()
        assert (
            page.evaluate("jupyterapp.shell.currentWidget.context.path")
            == "notebooks/00_tour.ipynb"
        )
        notebook.run_all()
        first = page.evaluate(
            "[...jupyterapp.shell.currentWidget.content.model.cells]"
            ".findIndex(cell => cell.sharedModel.source.includes('ctl.root_locus_explorer('))"
        )
        explorer = notebook.explorer(first)
        figures = explorer.locator(".ctl-readouts").inner_text()
        with notebook.new_frame(explorer):
            notebook.drag(explorer.locator(".ctl-handle").first, 10, 25)
        assert explorer.locator(".ctl-readouts").inner_text() != figures
        assert outside == [] and notebook.errors == []
    assert not list(tmp_path.rglob("solutions"))


def test_a_deck_steps_reveals_and_stays_live():
    with (
        server([*CTLTEACH, "present", "8"], is_lab=False) as (address, token),
        browser() as chromium,
    ):
        page, outside = offline_page(chromium, address)
        assert "deck-slide" not in page.request.get(address).text()
        errors, slide = Notebook(page).errors, page.locator(".deck-current")
        page.goto(f"{address}/?token={token}")
        page.wait_for_selector(".ctl-board[data-frames='2']", state="attached")
        assert page.inner_text("#deck-heading") == "8. The root locus"

        def advance_to(found):
            for _ in range(200):
                if found.count():
                    return
                page.keyboard.press("PageDown")
            raise AssertionError("The deck has no such slide.")

        advance_to(slide.filter(has_text="Predict"))
        folded = slide.inner_text()
        page.keyboard.press("PageDown")
        assert slide.inner_text().startswith(folded) and len(slide.inner_text()) > len(folded) + 50
        advance_to(slide.locator(".ctl-explorer"))
        task = page.locator(".deck-task-shown")
        assert task.inner_text().startswith("Try this.")
        above, below = task.bounding_box(), slide.locator(".ctl-explorer").bounding_box()
        assert above["y"] + above["height"] <= below["y"]
        assert "16.3 %" in slide.inner_text() and "ctl." not in slide.inner_text()
        Notebook(page).drag(slide.locator(".noUi-handle"), 60, 0)
        page.wait_for_function(
            "!document.querySelector('.deck-current').innerText.includes('16.3 %')"
        )
        box = slide.locator(".ctl-readouts").bounding_box()
        assert box["y"] + box["height"] == pytest.approx(700, abs=20)
        page.keyboard.press("ArrowRight")
        assert not task.count() and "Try this." in slide.inner_text()
        advance_to(slide.locator("details.step"))
        assert page.inner_text("#deck-heading").startswith("Worked example")
        steps = slide.inner_text().count("Step ")
        page.keyboard.press("PageDown")
        assert slide.inner_text().count("Step ") == steps + 1
        page.keyboard.press("End")
        assert page.inner_text("#deck-heading") == "Summary"
        assert outside == [] and errors == []

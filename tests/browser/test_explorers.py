"""Explorers in real JupyterLab: what is drawn when a student works the controls."""

import pytest

from tests.browser.jupyterlab import centre, lab

CELLS = [
    "import ctlteach as ctl",
    'locus = ctl.root_locus_explorer("1/(s(s+1))", gain=70, sections=[ctl.Lead(2, 10)])\nlocus',
    'chart = ctl.nichols_explorer("1/(s(s+1)(s+4))", gain=4)\nchart',
    'tuner = ctl.ziegler_nichols_explorer(ctl.plant("heat exchanger"))\ntuner',
    "studio = ctl.design_studio()\nstudio",
    """import numpy as np
from ctlteach.views.machines import machine
t = np.linspace(0, 20, 401)
ctl.Explorer(
    lambda zeta: ctl.step_response(ctl.system(f"1/(s^2 + {2 * zeta}s + 1)"), t),
    {"zeta": (0.1, 1.5, 0.3)},
    [lambda y: machine("parking", t, y, 1), lambda y: ctl.panels.signals(t, {"y": y})],
)""",
]

REFRESHES = "async () => { for (let k = 0; k < 5; k++) await new Promise(requestAnimationFrame) }"


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with (
        lab(tmp_path_factory.mktemp("lab")) as jupyter,
        jupyter.notebook(CELLS, touch=True) as book,
    ):
        book.run_all()
        yield book


@pytest.fixture
def notebook(running):
    running.python("[e.reset() for e in (locus, chart, tuner, studio)]")
    yield running
    assert running.errors == []


def handle(explorer, name):
    return explorer.locator(f".ctl-handle[aria-label='{name}']")


def curve(explorer, panel, style):
    return explorer.locator(".ctl-body").nth(panel).locator(f".ctl-curve[data-style='{style}']")


def ticks(explorer):
    return explorer.locator(".ctl-tick").all_text_contents()


def type_into(explorer, tooltip, text):
    box = explorer.locator(".widget-hbox", has_text=tooltip).locator("input[type=number]").first
    box.fill(text)
    box.press("Enter")


def test_a_slider_redraws_curves_and_read_outs(notebook):
    explorer = notebook.explorer(1)
    assert "22.3 %" in explorer.inner_text()
    before = curve(explorer, 1, "output").get_attribute("d")
    with notebook.new_frame(explorer):
        notebook.drag(explorer.locator(".noUi-handle").first, 40, 0)
    assert curve(explorer, 1, "output").get_attribute("d") != before
    overshoot = float(notebook.python("locus.design.step().overshoot_pct"))
    assert overshoot > 23 and f"{overshoot:.3g} %" in explorer.inner_text()


def test_a_typed_value_is_kept_exactly(notebook):
    explorer = notebook.explorer(1)
    with notebook.new_frame(explorer):
        type_into(explorer, "Gain K", "15.29")
    assert notebook.python("locus.values['gain']") == "15.29"


def test_a_dragged_pole_follows_the_pointer_while_axes_and_page_hold_still(notebook):
    explorer = notebook.explorer(1)
    pole = handle(explorer, "controller lead pole")
    start, axes, place = centre(pole), ticks(explorer), explorer.locator(".ctl-grid").bounding_box()
    with notebook.new_frame(explorer):
        notebook.drag(pole, 130, 0, release=False)
    notebook.page.wait_for_timeout(1000)
    assert centre(pole) == pytest.approx((start[0] + 130, start[1]), abs=1)
    assert ticks(explorer) == axes and explorer.locator(".ctl-grid").bounding_box() == place
    notebook.page.mouse.up()
    assert float(notebook.python("locus.values['sections'][0].pole")) < 7


def test_a_grabbed_pole_does_not_wait_for_the_kernel_and_stays_on_the_real_axis(notebook):
    explorer = notebook.explorer(1)
    pole = handle(explorer, "controller lead pole")
    x, y = centre(pole)
    with notebook.new_frame(explorer):
        notebook.drag(pole, 10, 20, release=False)
    # No answer can come between these two statements.
    box = pole.evaluate(
        """(node, [clientX, clientY]) => {
            node.ownerSVGElement.dispatchEvent(new PointerEvent("pointermove", {clientX, clientY}));
            return node.getBoundingClientRect().toJSON();
        }""",
        [x + 60, y + 40],
    )
    notebook.page.mouse.up()
    shown = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    assert shown == pytest.approx((x + 60, y), abs=1)


def test_closed_loop_poles_move_along_the_locus_as_a_pair(notebook):
    explorer = notebook.explorer(1)
    poles = sorted(handle(explorer, "closed-loop pole").all(), key=lambda pole: centre(pole)[1])
    top, axis = centre(poles[0])[1], centre(poles[1])[1]
    with notebook.new_frame(explorer):
        notebook.drag(poles[0], 0, 40)
    assert centre(poles[0])[1] == pytest.approx(top + 40, abs=3)
    assert centre(poles[2])[1] - axis == pytest.approx(axis - centre(poles[0])[1], abs=0.5)
    assert float(notebook.python("locus.values['gain']")) < 60


def test_keyboard_moves_and_removes_a_handle(notebook):
    explorer = notebook.explorer(1)
    handle(explorer, "controller lead zero").focus()
    with notebook.new_frame(explorer):
        notebook.page.keyboard.press("Shift+ArrowLeft")
    assert float(notebook.python("locus.values['sections'][0].zero")) > 2.5
    with notebook.new_frame(explorer):
        notebook.page.keyboard.press("Delete")
    assert handle(explorer, "controller lead zero").count() == 0
    with notebook.new_frame(explorer):
        explorer.locator("select").nth(1).select_option("zero pair")
    assert handle(explorer, "controller zero pair").count() == 2


def test_a_finger_drags_a_handle(notebook):
    explorer = notebook.explorer(3)
    x, y = centre(handle(explorer, "foot of the tangent"))
    lag = float(notebook.python("tuner.design.reading.lag"))
    touch = notebook.page.context.new_cdp_session(notebook.page)
    with notebook.new_frame(explorer):
        for kind, shift in [("touchStart", 0), ("touchMove", 20), ("touchMove", 40)]:
            points = [{"x": x + shift, "y": y + shift}]
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    assert centre(handle(explorer, "foot of the tangent")) == pytest.approx((x + 40, y), abs=1)
    assert float(notebook.python("tuner.design.reading.lag")) > lag + 15


def test_the_nichols_curve_shows_its_frequency_and_drags_into_violation(notebook):
    explorer = notebook.explorer(2)
    x, y = curve(explorer, 0, "loop").evaluate(
        """(path) => {
            const point = path.getPointAtLength(0.2 * path.getTotalLength());
            const frame = path.ownerSVGElement.getBoundingClientRect();
            return [point.x + frame.left, point.y + frame.top];
        }"""
    )
    notebook.page.mouse.move(x, y)
    assert "ω = 0.1" in explorer.locator(".ctl-tip").first.inner_text()
    with notebook.new_frame(explorer):
        notebook.page.mouse.down()
        notebook.page.mouse.move(x, y - 30, steps=5)
        notebook.page.mouse.up()
    assert float(notebook.python("chart.values['gain']")) > 8
    assert curve(explorer, 0, "violation").get_attribute("d")
    assert "✗ Ms" in explorer.inner_text()


def test_zoom_pan_and_fit(notebook):
    explorer = notebook.explorer(1)
    panel, opening = explorer.locator(".ctl-panel").first, ticks(explorer)
    panel.get_by_role("button", name="Zoom in").click()
    zoomed = ticks(explorer)
    box = panel.bounding_box()
    notebook.page.mouse.move(box["x"] + 90, box["y"] + 60)
    notebook.page.mouse.down()
    notebook.page.mouse.move(box["x"] + 200, box["y"] + 160, steps=3)
    notebook.page.mouse.up()
    assert opening != zoomed != ticks(explorer)
    panel.get_by_role("button", name="Fit").click()
    assert ticks(explorer) == opening


def test_a_flood_of_moves_leaves_no_backlog(notebook):
    explorer = notebook.explorer(1)
    board, pole = explorer.locator(".ctl-board"), handle(explorer, "controller lead pole")
    before, (x, y) = int(board.get_attribute("data-frames")), centre(pole)
    with notebook.new_frame(explorer):
        notebook.drag(pole, 0, 0, release=False)
        pole.evaluate(
            """(node, [x, y]) => {
                for (let k = 1; k <= 500; k++) node.ownerSVGElement.dispatchEvent(
                    new PointerEvent("pointermove", {clientX: x + k / 10, clientY: y}));
            }""",
            [x, y],
        )
    notebook.page.wait_for_timeout(1500)
    assert centre(pole)[0] == pytest.approx(x + 50, abs=1)
    notebook.page.mouse.up()
    assert int(board.get_attribute("data-frames")) - before < 15


def test_the_studio_takes_a_typed_plant_explains_a_bad_one_and_undoes(notebook):
    explorer = notebook.explorer(4)
    plant = explorer.locator("input[type=text]").first

    def enter(text):
        with notebook.new_frame(explorer):
            plant.fill(text)
            plant.press("Enter")

    with notebook.new_frame(explorer):
        explorer.get_by_role("button", name="Pin").click()
    enter("50 exp(-0.5s)/(s(s+1))")
    assert "unstable" in explorer.inner_text() and "Padé" in explorer.inner_text()
    assert curve(explorer, 0, "ghost").get_attribute("d")
    notebook.page.wait_for_timeout(800)
    enter("<b>1/2s")
    assert "'<' has no meaning" in explorer.inner_text() and "<b>1/2s" in explorer.inner_text()
    with notebook.new_frame(explorer):
        explorer.get_by_role("button", name="Undo").click()
    assert plant.input_value() == "50 exp(-0.5s)/(s(s+1))"


@pytest.mark.parametrize("cell", [1, 2, 3, 4])
def test_an_explorer_fits_a_small_screen_and_a_narrow_pane(notebook, cell):
    visible = notebook.page.locator(".jp-WindowedPanel-outer:visible").bounding_box()
    assert notebook.explorer(cell).bounding_box()["height"] < visible["height"]
    notebook.page.set_viewport_size({"width": 820, "height": 720})
    try:
        explorer = notebook.explorer(cell)
        assert explorer.evaluate("node => node.scrollWidth <= node.clientWidth + 1")
        assert (
            len({panel.bounding_box()["x"] for panel in explorer.locator(".ctl-panel").all()}) == 1
        )
    finally:
        notebook.page.set_viewport_size({"width": 1280, "height": 720})
        notebook.page.wait_for_timeout(500)


def test_the_explorer_fills_the_window_and_a_panel_fills_it_until_escape(notebook):
    explorer, page = notebook.explorer(4), notebook.page
    opening, panels = explorer.bounding_box(), explorer.locator(".ctl-panel:visible")
    count = panels.count()
    explorer.get_by_role("button", name="Fill the window").click()
    assert explorer.bounding_box() == {"x": 0, "y": 0, "width": 1280, "height": 720}
    panels.first.get_by_role("button", name="Enlarge").click()
    assert panels.count() == 1
    assert panels.bounding_box()["width"] > 1200 and panels.bounding_box()["height"] > 450
    page.keyboard.press("Escape")
    assert panels.count() == count and explorer.bounding_box()["width"] == 1280
    page.keyboard.press("Escape")
    assert explorer.bounding_box() == pytest.approx(opening, abs=1)


def test_a_machine_plays_on_screen_and_scrubs_in_step_with_its_cursor(notebook):
    explorer, page = notebook.explorer(5), notebook.page
    clock = explorer.locator(".ctl-player span").element_handle()
    page.wait_for_function("([node, t]) => node.textContent !== t", arg=[clock, clock.inner_text()])
    notebook.explorer(1)
    page.evaluate(REFRESHES)
    resting = clock.text_content()
    page.evaluate(REFRESHES)
    assert clock.text_content() == resting

    explorer = notebook.explorer(5)
    car = explorer.locator("path.ctl-moving[style*='55%']")
    word, dot = explorer.get_by_text("overshoot"), explorer.locator(".ctl-cursor circle")

    def scrub(time):
        explorer.get_by_role("slider", name="Time").fill(str(round(25 * time)))
        return centre(car)[0], centre(dot)[1], word.get_attribute("opacity")

    start, end, peak = scrub(0), scrub(20), scrub(3.28)
    assert (start[2], peak[2]) == ("0", "1")
    for k in (0, 1):  # A damping ratio of 0.3 overshoots by 37 %.
        assert (peak[k] - start[k]) / (end[k] - start[k]) == pytest.approx(1.37, abs=0.01)
    page.evaluate(REFRESHES)
    assert explorer.locator(".ctl-player span").inner_text() == "t = 3.3"


def test_under_reduced_motion_a_machine_waits_at_its_peak(notebook):
    notebook.page.emulate_media(reduced_motion="reduce")
    notebook.page.evaluate("jupyterapp.shell.currentWidget.content.activeCellIndex = 5")
    notebook.command("notebook:run-cell")
    explorer = notebook.explorer(5)
    assert explorer.locator(".ctl-player span").inner_text() == "t = 3.3"
    assert explorer.get_by_role("button", name="Play").is_visible()


def test_an_explorer_whose_script_misses_anywidgets_deadline_still_comes_alive(notebook):
    page = notebook.page
    page.evaluate(
        """() => {
            const { timeout } = AbortSignal;
            AbortSignal.timeout = () => {
                AbortSignal.timeout = timeout;
                return { addEventListener: (_, expire) => expire() };
            };
            jupyterapp.shell.currentWidget.content.activeCellIndex = 5;
        }"""
    )
    notebook.command("notebook:run-cell")
    explorer = notebook.explorer(5)
    before = curve(explorer, 1, "output").get_attribute("d")
    with notebook.new_frame(explorer):
        type_into(explorer, "zeta", "1")
    assert curve(explorer, 1, "output").get_attribute("d") != before
    assert notebook.errors and all("Failed to initialize" in line for line in notebook.errors)
    notebook.errors.clear()


def test_the_dark_theme_has_its_own_colours(notebook):
    line = curve(notebook.explorer(1), 1, "output")
    notebook.command("apputils:change-theme", theme="JupyterLab Dark")
    notebook.page.wait_for_selector("body[data-jp-theme-light='false']", state="attached")
    assert line.evaluate("node => getComputedStyle(node).stroke") == "rgb(86, 180, 233)"

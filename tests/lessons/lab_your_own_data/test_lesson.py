"""The claims of the lab on measured data that no cell prints, and its explorers."""

from pathlib import Path

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.lessons.lab_your_own_data.explorer import own_data_explorer, parse_options
from ctlteach.lessons.lab_your_own_data.upload import Picker
from ctlteach.measured.samples import simulated_heater, simulated_servo
from ctlteach.views.scene import Markers
from tests.browser.jupyterlab import find_chromium, lab
from tests.explorers.driving import assert_sound, board_of, descendants, readout

LABS = Path(__file__).parents[3] / "notebooks" / "labs"
SWEEP = ctl.read_sweep(simulated_servo())
LEAD = ctl.Lead(zero=5, pole=200)


def test_the_shipped_files_are_the_labelled_simulations():
    for sample in (simulated_heater(), simulated_servo()):
        assert (LABS / sample.name).read_bytes().splitlines() == sample.content.splitlines()
        assert sample.content.startswith(b"# SIMULATED")


def test_the_heater_and_its_spike():
    test = ctl.read_step_test(simulated_heater())
    assert [round(y) for y in (test.output[0], test.output[-1])] == [37, 61]
    assert (test.input[0], test.input[-1], test.step_times[0]) == (20, 50, 40)
    spiked = ctl.fit_fopdt(ctl.read_step_test(simulated_heater(), keep_spikes=True))
    assert len(spiked.residuals) == 300 and 26 < spiked.residuals.max() < 27
    assert round(spiked.rms, 1) == 1.5


def test_detuning_meets_the_target_and_the_model_changes_the_rule():
    explorer = own_data_explorer()
    first = explorer.design.pid
    assert explorer.design.loop.step().overshoot_pct > 25
    explorer.set(share=0.5)
    assert explorer.design.loop.step().overshoot_pct < 25
    explorer.set(share=1, order=2)
    assert explorer.design.pid.kp > 1.2 * first.kp


def dots(studio, title):
    scene = next(scene for scene in studio.scenes if scene.title.startswith(title))
    return next(i for i in scene.items if isinstance(i, Markers) and i.label == "measured")


def test_the_resonance_that_the_two_pole_model_hides():
    rigid, flexible = ctl.fit_sweep(SWEEP, 2, 0, band=(0, 30)), ctl.fit_sweep(SWEEP)
    lead = ctl.system("(1 + s/5)/(1 + s/200)")
    assert ctl.stable_gains(lead * rigid.system)[0][1] == np.inf
    assert round(ctl.stable_gains(lead * flexible.system)[0][1], 2) == 0.76
    studio = ctl.design_studio(rigid.system, measured=SWEEP, gain=1, sections=[LEAD])
    assert studio.design.report.phase_margin > 80

    def peak():
        return dots(studio, "Bode magnitude").y[SWEEP.w > 80].max()

    assert peak() > 0
    studio.set(gain=0.3)
    assert peak() < -6 and studio.design.report.crossover < 7
    studio.set(gain=1, sections=[LEAD, ctl.Notch(120, 0.1)])
    assert peak() < -6 and studio.design.report.crossover > 18
    assert ctl.Loop(flexible.system, studio.controller).report.stable


@pytest.mark.parametrize("gain", [0.2, -0.2])
def test_the_dots_lie_on_the_curve_of_a_true_model(gain):
    plant = ctl.fit_sweep(SWEEP).system
    studio = ctl.design_studio(
        plant, sensor="1/(0.01s+1)", gain=gain, sections=[LEAD], measured=SWEEP,
        panels=["Bode", "Nichols", "step"],
    )  # fmt: skip
    ratio, phase = ctl.frequency_response(studio.design.open, SWEEP.w)
    assert dots(studio, "Bode magnitude").y == pytest.approx(20 * np.log10(ratio), abs=1)
    assert dots(studio, "Bode phase").y == pytest.approx(phase, abs=6)
    assert dots(studio, "Nichols").x == pytest.approx(phase, abs=6)
    assert dots(studio, "Nichols").y == pytest.approx(20 * np.log10(ratio), abs=1)
    with pytest.raises(ValueError, match="read_sweep"):
        ctl.design_studio(plant, measured="servo.csv")


def upload(explorer, name, content, size=None):
    picker = next(w for w in descendants(explorer.widget) if isinstance(w, Picker))
    buffers = [] if content is None else [memoryview(content)]
    for callback in picker._msg_callbacks.callbacks:
        callback(picker, {"name": name, "size": size or len(content)}, buffers)


@pytest.mark.parametrize(
    ("content", "size", "words"),
    [
        (None, 10_000_001, "over the 10 MB"),
        (None, 500, "cannot read"),
        (bytes(range(256)), None, "binary file"),
        (b"My report\nIt went well.\n", None, "no table"),
        (b"", None, "no table"),
    ],
    ids=["large", "locked", "binary", "prose", "empty"],
)
def test_a_useless_upload_is_explained_and_changes_nothing(content, size, words):
    explorer, frames = own_data_explorer(options="until=300"), []
    before = dict(explorer.values)
    board_of(explorer).send = lambda frame, _: frames.append(frame)
    upload(explorer, "scope.csv", content, size)
    _, text, ok = frames[-1]["readouts"][-1]
    assert "scope.csv" in text and words in text and ok is False
    assert explorer.values == before and not explorer.problems


def test_an_upload_is_kept_while_the_reader_asks_about_its_layout():
    rows = "".join(
        f"{k}\t{int(k >= 5)}\t1,{900 - int(800 * 0.7 ** max(k - 7, 0))}\n" for k in range(40)
    )
    explorer = own_data_explorer()
    upload(explorer, "bench.txt", rows.encode())
    assert "decimal=" in explorer.problems[0]
    explorer.set(options="decimal=','")
    assert explorer.design.fit.gain == pytest.approx(0.8, rel=0.01)


@pytest.mark.skipif(not find_chromium(), reason="Chromium is not on PATH")
def test_uploading_in_a_browser(tmp_path):
    large = tmp_path / "large.csv"
    large.write_bytes(b"0,1\n" * 3_000_000)
    cell = "from ctlteach.lessons import own_data_explorer\nown_data_explorer()"
    with lab(tmp_path) as jupyter, jupyter.notebook([cell]) as notebook:
        notebook.run_all()
        explorer = notebook.explorer(0)
        for path, words in [(large, "over the 10 MB"), (LABS / "simulated_servo.csv", "120j")]:
            with notebook.new_frame(explorer), notebook.page.expect_file_chooser() as asked:
                explorer.get_by_role("button", name="Upload").click()
                asked.value.set_files(path)
            assert words in explorer.locator(".ctl-readouts").inner_text()
        assert notebook.errors == []


def test_stopping_early_spoils_the_gain_but_not_the_overlay():
    whole, short = (own_data_explorer(options=text).design.fit for text in ("", "until=120"))
    assert short.gain > 3 * whole.gain and short.rms < whole.rms


def test_an_upload_that_needs_a_fact_and_has_no_dead_time():
    log = "".join(f"{20 * k},{int(k >= 10)},{3 - 3 * 0.9 ** max(k - 10, 0)}\n" for k in range(99))
    explorer = own_data_explorer()
    upload(explorer, "motor.txt", log.encode())
    assert "time_unit=" in explorer.problems[0]
    explorer.set(options="time_unit=ms")
    assert not explorer.problems and explorer.values["file"] == "motor.txt"
    assert explorer.design.fit.tau == pytest.approx(-0.02 / np.log(0.9), rel=1e-3)
    assert explorer.scenes[-1].title == "No Ziegler-Nichols tuning"
    scope = {}
    exec(explorer.code(), scope)  # noqa: S102
    assert scope["plant"](0) == pytest.approx(3, rel=1e-3)
    upload(explorer, "servo.csv", simulated_servo().content)
    assert_sound(explorer, "a sweep")
    assert explorer.values["kind"] == "sweep" and "120j" in readout(explorer, "Poles").text


def test_a_named_file_and_a_missing_one():
    explorer = own_data_explorer(LABS / "simulated_heater.csv", options="until=300")
    assert explorer.design.fit.test.time[-1] == 300
    explorer.set(file=str(LABS / "none.csv"))
    assert explorer.problems[0].startswith("Cannot open")


def test_typed_options():
    typed = "output=Temp (C), time=0, decimal=',', input=False, step_size=2.5"
    wanted = {"output": "Temp (C)", "time": 0, "decimal": ",", "input": False, "step_size": 2.5}
    assert parse_options(typed, "step test") == wanted
    with pytest.raises(ValueError, match="frequency_unit"):
        parse_options("output=1", "sweep")


def test_no_controller_is_tuned_for_an_unknown_input():
    explorer = own_data_explorer(options="input=False, output=Temperature")
    with pytest.raises(ValueError, match="step_size="):
        _ = explorer.controller
    explorer.set(options="input=False, output=Temperature, step_size=30, step_time=40")
    assert explorer.design.pid.kp == pytest.approx(own_data_explorer().design.pid.kp)

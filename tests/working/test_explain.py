"""Choosing a method, refusing with a reason, and showing the working."""

import math
import re
import subprocess
import sys

import control
import nbformat
import pytest

import ctlteach as ctl
from ctlteach.cli.handout import write_handout
from ctlteach.working import latex as tex
from ctlteach.working.methods import METHODS
from ctlteach.working.plain import plain
from ctlteach.working.steps import Step, Working
from tests.working.problems import check_presentation

LOOP = "10(s + 3)/(s(s + 1)(s^2 + 4s + 8))"
SAMPLED = control.tf([1], [1, -0.5], 0.1)
PROBLEMS = {
    "partial fractions": (LOOP, {}),
    "routh": (LOOP, {}),
    "steady-state error": ("4/(s(s + 2))", {}),
    "second order": ("4/(s^2 + 2s + 4)", {}),
    "locus": (LOOP, {}),
    "bode": (LOOP, {}),
    "margins": (LOOP, {}),
    "nyquist": (LOOP, {}),
    "lead": ("1/(s(s + 1))", {"pole": -2 + 3j}),
    "lag": ("1/(s(s + 1))", {"phase_margin": 45, "error_constant": 10}),
    "mason": ("E = R - H Y; Y = G E + F R", {}),
    "sensitivity": ("K/(s(s + a))", {"to": "a", "parameters": {"K": 4, "a": 2}}),
}


@pytest.mark.parametrize("method", METHODS)
def test_every_method_has_pictures_and_readable_text(method):
    system, options = PROBLEMS[method]
    working = ctl.explain(system, method, **options)
    check_presentation(working)
    scenes = [scene for step in working.steps if step.picture for scene in step.picture()]
    assert scenes and all(scene.x.low < scene.x.high and scene.items for scene in scenes)
    assert all(plain(step.text) in repr(working) for step in working.steps)


@pytest.mark.parametrize(
    "name, method",
    [
        ("Root Locus", "locus"),
        ("Routh-Hurwitz criterion", "routh"),
        ("steady state errors", "steady-state error"),
        ("Bode plot", "bode"),
        ("partial_fractions", "partial fractions"),
        ("Nyquist diagram", "nyquist"),
        ("Mason's rule", "mason"),
        ("lead compensator", "lead"),
    ],
)
def test_methods_answer_to_their_other_names(name, method):
    system, options = PROBLEMS[method]
    assert (
        ctl.explain(system, name, **options).title == ctl.explain(system, method, **options).title
    )


@pytest.mark.parametrize(
    "system, method, options, reason",
    [
        (LOOP, "smith", {}, "partial fractions, routh"),
        (LOOP, None, {}, "Name a method"),
        (LOOP, "locus", {"ramp": 5}, "options are: sign"),
        (LOOP, "locus", {"sign": 0}, "sign is 1"),
        (LOOP, "bode", {"ramp": 3}, "ramp is 5"),
        (LOOP, "lead", {}, "Say what the lead is for"),
        (LOOP, "lag", {"pole": -1 + 1j}, "Say what the lag is for"),
        (LOOP, "lead", {"pole": 1 + 1j}, "left half-plane"),
        (LOOP, "lead", {"phase_margin": "45"}, "positive"),
        (LOOP, "second order", {}, "feedback"),
        ("1/(s(s + 4))", "lead", {"pole": -1 + 1j}, "only adds angle"),
        ("1/(s(s + 4))", "lag", {"pole": -1 + 1j, "error_constant": 9}, "not on"),
        ("1/s^2", "lag", {"phase_margin": 40}, "only takes phase away"),
        ("exp(-s)/s", "locus", {}, "infinitely many branches"),
        ("exp(-s)/s", "routh", {}, "not a polynomial"),
        ("s + 1", "locus", {}, "1/L"),
        ("1/(s + 1)^13", "bode", {}, "up to order 12"),
        (0, "nyquist", {}, "zero"),
        (SAMPLED, "bode", {}, "sampled"),
        (SAMPLED, "partial fractions", {}, "sampled"),
        (None, "second order", {"overshoot_pct": 10}, "Two figures"),
        (None, "second order", {"rise_time": 5, "peak_time": 1}, "No underdamped pair"),
    ],
)
def test_a_method_that_does_not_apply_says_why(system, method, options, reason):
    with pytest.raises(ValueError, match=reason):
        ctl.explain(system, method, **options)


def test_steps_unfold_one_at_a_time_and_a_handout_shows_each_once(tmp_path):
    working = ctl.explain("1/(s(s + 1)(s + 2))", "nyquist")
    shown, count = working._repr_markdown_(), len(working.steps)
    nested, _, at_once = shown.partition("Show every step")
    assert re.findall("</?details>", nested)[:-1] == ["<details>"] * (count - 1) + [
        "</details>"
    ] * (count - 1)
    assert all(step.markdown() in at_once for step in working.steps[1:])
    assert len(shown) < 100_000
    output = nbformat.v4.new_output("execute_result", {"text/markdown": shown})
    cells = [nbformat.v4.new_code_cell("working", outputs=[output])]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "lesson.ipynb")
    page = write_handout(tmp_path / "lesson.ipynb", tmp_path).read_text(encoding="utf-8")
    assert re.findall(r"Step (\d+) of", page) == [str(k + 1) for k in range(count)]
    assert page.count("<img") == sum(step.picture is not None for step in working.steps)
    assert not re.search(r"\\|\$|5pt", re.sub(r"<[^>]*>", "", page))
    assert "<details" not in page


def test_one_step_is_shown_with_its_picture():
    step = ctl.explain("1/(s + 1)", "partial fractions").steps[-1]
    assert step.illustrated().startswith(step.text)
    assert "data:image/png;base64,iVBOR" in step.illustrated()
    assert Working("Alone", [Step("Text.", "x")])._repr_markdown_() == "**Alone**\n\nText.\n\n$$x$$"


def test_steps_are_imported_without_sympy_or_matplotlib():
    code = "import sys, ctlteach.working.steps; print({'sympy', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_numbers_are_exact_where_that_is_tidy():
    values = [0.1 + 0.2, -7 / 130, math.sqrt(2), 123456, 1e-7, 2.5e9]
    expected = ["0.3", r"-\frac{7}{130}", "1.414", "123456", "10^{-7}", r"2.5 \times 10^{9}"]
    assert list(map(tex.num, values)) == expected
    assert tex.poly([-1, 0, 1, -3]) == "-s^{3} + s - 3"


@pytest.mark.parametrize(
    "latex, text",
    [
        (r"\frac{1}{3}s^{2} + \frac{s + 1}{2s}", "(1/3)s² + (s + 1)/(2s)"),
        (r"\arctan\frac{9}{8} \Longrightarrow 10^{0.775}", "arctan(9/8) ⇒ 10^0.775"),
        (r"\ddot y + e^{-2t}\cos\omega t", "y\u0308 + e^(-2t) cos ωt"),
        (r"\text{crossing at}", "crossing at"),
        (r"\sqrt{zp} = 20\log_{10} G_1", "√(zp) = 20 log₁₀ G₁"),
    ],
)
def test_latex_reads_as_text(latex, text):
    assert plain(f"${latex}$") == text

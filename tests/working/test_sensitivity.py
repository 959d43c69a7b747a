"""The sensitivity to a parameter, against a difference quotient of the closed loop itself."""

import pytest
import sympy

import ctlteach as ctl
from tests.working.problems import check_presentation

VALUES = {"K": 3, "a": 2, "tau": 0.5, "h": 1.5, "t_d": 0.25}
FORWARD, SENSOR = "K (s + 1) exp(-t_d s)/(s (s + a)^2)", "h/(tau s + 1)"


@pytest.mark.parametrize("name", VALUES)
def test_it_is_the_ratio_of_small_fractional_changes(name):
    def closed(factor):
        values = VALUES | {name: factor * VALUES[name]}
        sensed = {key: values.pop(key) for key in ("h", "tau")}
        parts = ctl.system(FORWARD, parameters=values), ctl.system(SENSOR, parameters=sensed)
        return ctl.feedback(*parts)(1.3j)

    working = ctl.explain(FORWARD, "sensitivity", to=name, sensor=SENSOR, parameters=VALUES)
    found = complex(working.values["sensitivity"].subs("s", 1.3j))
    assert found == pytest.approx((closed(1 + 1e-6) - closed(1 - 1e-6)) / 2e-6 / closed(1), 1e-6)
    assert working.values["at_dc"] == -(name == "h")
    assert working.steps[-1].picture()[0].y.low < 0
    check_presentation(working)


@pytest.mark.parametrize(
    ("system", "name", "expected"),
    [
        ("E = R - H Y; Y = C G E", "G", "1/(1 + C*G*H)"),
        ("Y = G (R - H Y)", "H", "-G*H/(1 + G*H)"),
        ("E = R - Y; Y = K E/(τs + 1)", "tau", "-tau*s/(tau*s + 1 + K)"),
        ("T(s) = K/(s + a)", "a", "-a/(s + a)"),
        ("K/(s + a)", "a", "-a/(s + a + K)"),
    ],
)
def test_a_diagram_a_closed_loop_and_a_forward_path(system, name, expected):
    found = ctl.explain(system, "sensitivity", to=name).values["sensitivity"]
    symbols = {x: sympy.Symbol(x) for x in "CGHK"}
    assert sympy.cancel(found - sympy.sympify(expected, symbols)) == 0


@pytest.mark.parametrize(
    ("system", "options", "words"),
    [
        ("K/(s + a)", {}, "Name the parameter"),
        ("K/(s + a)", {"to": "b"}, "Its symbols are: K, a"),
        ("K/(s + a)", {"to": "a", "parameters": {"K": (1, 2)}}, "one number"),
        (2, {"to": "a"}, "as text"),
        ("1/(s + a + b + c + d + f + g)^15", {"to": "a"}, "too many"),
    ],
)
def test_refusals(system, options, words):
    with pytest.raises(ValueError, match=words):
        ctl.explain(system, "sensitivity", **options)

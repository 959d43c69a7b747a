"""Mason's rule against the solution of the same equations as a linear system."""

import numpy as np
import pytest
import sympy
from pytest import approx

import ctlteach as ctl
from tests.working.problems import check_presentation


def check_diagram(rng):
    n = int(rng.integers(2, 7))
    links = {(k + 1, k) for k in range(n)}
    links |= {(int(rng.integers(1, n + 1)), int(rng.integers(0, n + 1))) for _ in range(4)}
    names, matrix, gains = ["R", *(f"X{k}" for k in range(1, n)), "Y"], np.zeros((n + 1, n + 1)), {}
    sides = dict.fromkeys(names[1:], "")
    for k, (end, start) in enumerate(sorted(links)):
        gains[f"G{k}"], sign = rng.uniform(0.3, 2), rng.choice([1, -1])
        matrix[end, start] = sign * gains[f"G{k}"]
        sides[names[end]] += f" {'+' if sign > 0 else '-'} G{k} {names[start]}"
    working = ctl.explain("\n".join(f"{name} ={side}" for name, side in sides.items()), "mason")
    check_presentation(working)
    values, system = working.values, np.eye(n + 1) - matrix
    assert float(values["determinant"].subs(gains)) == approx(np.linalg.det(system))
    assert float(values["transfer_function"].subs(gains)) == approx(np.linalg.inv(system)[n, 0])
    top = sum(p * d for p, d in zip(values["paths"], values["cofactors"], strict=True))
    assert float(top.subs(gains)) == approx(np.linalg.inv(system)[n, 0] * np.linalg.det(system))


def test_random_diagrams():
    rng = np.random.default_rng(9)
    for _ in range(20):
        check_diagram(rng)


@pytest.mark.parametrize(
    "text, options, expected",
    [
        ("E = R - H Y; Y = G E", {}, "G/(1 + G*H)"),
        ("E(s) = R(s) - H(s)Y(s), Y(s) = G(s)E(s)", {}, "G/(1 + G*H)"),
        (["E = R - HY", "Y = G1G2E"], {}, "G1*G2/(1 + G1*G2*H)"),
        ("Y = G(R - H*Y)", {}, "G/(1 + G*H)"),
        ("U = C (R - Y); Y = G (U + W)", {"input": "W"}, "G/(1 + C*G)"),
        ("U = C (R - Y); Y = G U + F W", {"output": "U"}, "C/(1 + C*G)"),
        ("e = r - y; u = K e; y = u/(s(s + 1))", {}, "K/(s**2 + s + K)"),
    ],
)
def test_equations_as_people_write_them(text, options, expected):
    found = ctl.explain(text, "mason", **options).values["transfer_function"]
    assert (
        sympy.cancel(found - sympy.parse_expr(expected, {n: sympy.Symbol(n) for n in "CGHK"})) == 0
    )


@pytest.mark.parametrize(
    "text, reason",
    [
        ("Y = E Y + R; E = R", "not linear"),
        ("Y = G Y", "needs an input"),
        ("Y = R; Y = 2R", "two equations"),
        ("Y = Y + R", "determinant is zero"),
        ("Y = G X; X = H Y; E = R", "No path"),
        ("Y = A B", "input="),
        ("Y = R + 1", "no signal"),
        ("G/(1 + G)", "equations"),
        ("Y = __import__('os')", "no meaning"),
        (";".join(f"X{k} = R + X0 + X1 + X2 + X3 + X4 + X5" for k in range(6)), "too many"),
    ],
)
def test_bad_equations_are_refused_with_the_reason(text, reason):
    with pytest.raises(ValueError, match=reason):
        ctl.explain(text, "mason")

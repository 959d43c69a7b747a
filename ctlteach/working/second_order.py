"""From a pair of poles to the figures of its step response, and from the figures back."""

import cmath
import math
import numbers
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ctlteach.analysis.response import step_curve
from ctlteach.analysis.second_order import (
    RISE_FACTOR,
    damping,
    damping_for_overshoot,
    overshoot_for_damping,
)
from ctlteach.analysis.specs import Specs
from ctlteach.analysis.step import check_band, step_report
from ctlteach.models.checks import require_positive
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number
from ctlteach.views import plane, time_panels
from ctlteach.views.scene import Curve, Item, Label, Markers, Scene
from ctlteach.working import algebra, latex as tex
from ctlteach.working.algebra import AND, THEN, sentences
from ctlteach.working.locus_sketch import root_marks
from ctlteach.working.steps import Step, Working

_FIGURES = ("overshoot_pct", "peak_time", "settling_time", "rise_time")
_SECONDS = tex.words(" s")


def work(
    system: Any = None,
    overshoot_pct: float | None = None,
    peak_time: float | None = None,
    settling_time: float | None = None,
    rise_time: float | None = None,
    band: float = 0.01,
) -> Working:
    check_band(band)
    given = zip(_FIGURES, (overshoot_pct, peak_time, settling_time, rise_time), strict=True)
    figures = {name: value for name, value in given if value is not None}
    if figures and system is not None:
        raise ValueError("Give either a system, to find its figures, or figures, to find poles.")
    if isinstance(system, Specs):
        return Working("Where the specifications allow the poles", list(_region_steps(system)))
    if system is None:
        return Working("The poles that give these figures", list(_pole_steps(figures, band)))
    model = algebra.by_hand(
        _from_poles(system),
        "these formulas are for poles in s. Map a pole with s = ln(z)/T_s, and explain that.",
    )
    title = f"Step response figures of $G(s) = {tex.system(model)}$"
    return Working(title, list(_figure_steps(algebra.visible(model), band)))


def _from_poles(system: Any) -> Any:
    """A pole, or a list of them, as the system that has them and a DC gain of 1."""
    given = [system] if isinstance(system, numbers.Number) else system
    if not isinstance(given, list | tuple | np.ndarray):
        return system
    if not 0 < len(given) <= algebra.MAX_HAND_ORDER or not all(
        isinstance(pole, numbers.Number) and cmath.isfinite(pole) and pole.real < 0  # type: ignore[attr-defined, arg-type]
        for pole in given
    ):
        raise ValueError(
            "Give a system, or poles in the left half-plane such as -1 + 2j: no others have a "
            "step response that settles. For coefficients, use ctl.system(num, den)."
        )
    poles = [complex(pole) for pole in given]
    den = algebra.from_roots(
        np.array(poles + [p.conjugate() for p in poles if p.conjugate() not in poles])
    )
    return Transfer(den[-1:], den)


def _figure_steps(model: Transfer, band: float) -> Iterator[Step]:
    model.require_proper("The system", "its step response starts with an impulse")
    poles = model.poles
    if not len(poles) or np.any(poles.real >= 0) or model.low_frequency[1]:
        cause = f"a pole at {number(poles.real.max(initial=0))}" if np.any(poles.real >= 0) else ""
        raise ValueError(
            "The figures describe a response that moves to a final value and settles there. This "
            + (
                f"system has {cause.replace(' at ', ' with real part ')}"
                if cause
                else "system has no poles, or a DC gain of zero"
            )
            + ", so it has none. If it is an open loop, explain ctl.feedback(L)."
        )
    slowest = max(poles.tolist(), key=lambda pole: (pole.real, pole.imag))
    if len(poles) > 2:
        yield _dominance_step(poles, slowest)
    elif len(poles) == 2:
        yield _standard_step(model)
    if slowest.imag:
        estimates = yield from _pair_steps(model, slowest, band)
    else:
        estimates = yield from _real_steps(poles, slowest.real, band)
    yield _exact_step(model, estimates, band)


def _dominance_step(poles: Any, slowest: complex) -> Step:
    others = poles.tolist()
    for pole in {slowest, slowest.conjugate()}:
        others.remove(pole)
    ratio = max(pole.real for pole in others) / slowest.real
    verdict = "enough to neglect it" if ratio >= 4 else "so it matters, and the estimates are rough"
    return Step(
        "The formulas are for one pole or one pair, so keep the slowest, which lasts longest. The "
        f"next pole decays {number(ratio, digits=3)} times as fast, {verdict}.",
        rf"\text{{poles: }} {tex.root_list(poles)}{AND}\text{{dominant: }} {tex.pair(slowest)}",
        values={"dominant": slowest, "separation": ratio},
        title="Dominant poles",
    )


def _standard_step(model: Transfer) -> Step:
    _, b, c = (model.den / model.den[0]).tolist()
    wn = math.sqrt(c)
    zeta = b / (2 * wn)
    critical = model.poles[0] == model.poles[1]
    kind = "critically damped" if critical else "underdamped" if zeta < 1 else "overdamped"
    return Step(
        "Make the denominator start with $s^2$, and match it to the standard form. The damping "
        f"ratio shows that the system is **{kind}**.",
        tex.lines(
            rf"{tex.poly([1, b, c])} = s^2 + 2\zeta\omega_n s + \omega_n^2",
            rf"\omega_n = \sqrt{{{tex.num(c)}}} = {tex.rate(wn)}{AND}"
            + tex.chain(r"\zeta", tex.frac(tex.num(b), rf"2 \times {tex.dec(wn)}"), tex.dec(zeta)),
        ),
        values={"wn": wn, "zeta": zeta},
        title="Standard form",
    )


def _pair_steps(model: Transfer, pole: complex, band: float) -> Any:
    sigma, wd, wn, zeta = -pole.real, pole.imag, abs(pole), damping(pole)
    s, d, n, z = map(tex.dec, (sigma, wd, wn, zeta))
    if len(model.poles) == 2:
        rows = [
            rf"\sigma = \zeta\omega_n = {z} \times {n} = {s}",
            r"\omega_d = \omega_n\sqrt{1 - \zeta^2} = "
            rf"{n}\sqrt{{1 - {tex.atom(zeta)}^2}} = {tex.rate(wd)}",
        ]
    else:
        rows = [_natural(sigma, wd), rf"\zeta = \sigma/\omega_n = {s}/{tex.atom(wn)} = {z}"]
    yield Step(
        r"The poles' distance $\sigma$ from the imaginary axis sets how fast the response decays, "
        r"and their height $\omega_d$ how fast it oscillates.",
        tex.lines(*rows, rf"s = -\sigma \pm j\omega_d = {tex.pair(pole)}"),
        lambda: [_pole_scene(model, pole)],
        {"sigma": sigma, "wd": wd, "wn": wn, "zeta": zeta},
        "The poles",
    )
    peak = {"peak_time": math.pi / wd, "overshoot_pct": overshoot_for_damping(zeta)}
    yield Step(
        "The first peak comes after half a period of the oscillation. The overshoot is what the "
        "decay has left by then, and depends only on the damping ratio.",
        tex.lines(
            r"t_p = \frac{\pi}{\omega_d} = "
            rf"\frac{{\pi}}{{{d}}} = {tex.dec(math.pi / wd)}{_SECONDS}",
            rf"M_p = e^{{-\sigma t_p}} = e^{{-\pi\zeta/\sqrt{{1 - \zeta^2}}}} = "
            rf"e^{{{tex.dec(-sigma * math.pi / wd)}}} = {_percent(peak['overshoot_pct'])}",
        ),
        values={f"estimated_{name}": value for name, value in peak.items()},
        title="Peak time and overshoot",
    )
    times = {"settling_time": -math.log(band) / sigma, "rise_time": RISE_FACTOR / wn}
    yield Step(
        rf"The envelope $e^{{-\sigma t}}$ falls to {_band(band)} after {_decays(band)} time "
        "constants, which estimates the settling time. The rule for the rise time, from 10 to 90 "
        r"per cent, is a fit that is best near $\zeta = 0.5$.",
        tex.lines(
            _estimate("t_s", _decays(band), r"\sigma", s, times["settling_time"]),
            _estimate("t_r", str(RISE_FACTOR), r"\omega_n", n, times["rise_time"]),
        ),
        values={f"estimated_{name}": value for name, value in times.items()},
        title="Settling time and rise time",
    )
    return peak | times


def _real_steps(poles: Any, pole: float, band: float) -> Any:
    tau = -1 / pole
    times = {"settling_time": -math.log(band) * tau, "rise_time": math.log(9) * tau}
    yield Step(
        sentences(
            "The slowest pole is real, so it gives no oscillation, and the formulas for overshoot "
            "and peak time do not apply. Treat the system as first order, with that pole alone; "
            "the others only make it slower." * (len(poles) > 1),
            rf"The distance still to go shrinks as $e^{{-t/\tau}}$: to {_band(band)} after "
            rf"${_decays(band)}\tau$, and from 90 % to 10 % in $\tau\ln 9$.",
        ),
        tex.lines(
            f"s = {tex.root_list(poles)}{AND}"
            + tex.chain(r"\tau", tex.frac("1", tex.num(-pole)), tex.dec(tau))
            + _SECONDS,
            rf"t_s \approx {_decays(band)}\tau = {tex.dec(times['settling_time'], 3)}{_SECONDS}",
            rf"t_r \approx 2.2\tau = {tex.dec(times['rise_time'], 3)}{_SECONDS}",
        ),
        values={"tau": tau} | {f"estimated_{name}": value for name, value in times.items()},
        title="Time constant",
    )
    return times


def _exact_step(model: Transfer, estimates: Mapping[str, float], band: float) -> Step:
    report = step_report(model, band)
    exact = {name: getattr(report, name) for name in _FIGURES}
    symbols = dict(
        zip(_FIGURES, (r"M_p\ (\%)", *(f"t_{k}" + tex.words(" (s)") for k in "psr")), strict=True)
    )
    rows = [
        [
            symbols[name],
            tex.dec(value, 3),
            tex.dec(exact[name], 3) if exact[name] is not None else tex.words("none"),
        ]
        for name, value in estimates.items()
    ]

    def picture() -> list[Scene]:
        scene = time_panels.response(step_curve(model), "Step response", "Output y")
        edges = [scene.rule(y=report.final_value * (1 + side * band)) for side in (-1, 1)]
        times = {"peak": report.peak_time, "settled": report.settling_time}
        marks = [
            item
            for name, t in times.items()
            if t
            for y in [float(step_curve(model)(np.array([t]))[0][0])]
            for item in (Markers([t], [y]), Label(t, y, f"{name} at {number(t, 's', 3)}"))
        ]
        return [replace(scene, items=[*edges, *scene.items, *marks])]

    text = sentences(
        "Set the formulas beside the computed response, which settles at "
        f"$G(0) = {tex.both(report.final_value)}$.",
        f"The formulas leave out the zeros at ${tex.root_list(model.zeros)}$, which matter unless "
        "they are far from the origin compared with the poles." * bool(len(model.zeros)),
        f"Dead time adds {number(model.delay, 's')} to $t_p$ and $t_s$." * bool(model.delay),
    )
    head = ["", tex.words("by formula"), tex.words("computed")]
    return Step(text, tex.table(head, rows), picture, exact, "Check against the response")


def _pole_scene(model: Transfer, pole: complex) -> Scene:
    scene = plane.plane("The poles", [pole, *(p for p in model.poles if abs(p) < 5 * abs(pole))])
    x, y = pole.real, pole.imag
    marks: list[Item] = [
        Curve([0, x], [0, y], "construction"),
        Curve([0, x, x], [y, y, 0], "guide"),
        Label(x / 2, y / 2, f"ωn = {number(abs(pole), digits=3)}", "construction"),
        Label(x, 0, f"−σ = {number(x, digits=3)}"),
        Label(0, y, f"ωd = {number(y, digits=3)}"),
    ]
    return replace(scene, items=[*scene.items, *marks, *root_marks(model)])


def _percent(value: float) -> str:
    return rf"{tex.dec(value, 3)}\,\%"


def _band(band: float) -> str:
    return f"{number(100 * band)}\u00a0%"


def _decays(band: float) -> str:
    return number(-math.log(band))


def _estimate(name: str, top: str, symbol: str, bottom: str, value: float) -> str:
    numbers = tex.chain(tex.frac(top, symbol), tex.frac(top, bottom), tex.dec(value, 3))
    return rf"{name} \approx {numbers}{_SECONDS}"


def _natural(sigma: float, wd: float) -> str:
    squares = " + ".join(f"{tex.atom(x)}^2" for x in (sigma, wd))
    wn = tex.rate(math.hypot(sigma, wd))
    return rf"\omega_n = \sqrt{{\sigma^2 + \omega_d^2}} = \sqrt{{{squares}}} = {wn}"


def _inverted(name: str, value: float, band: float, sense: str) -> Step:
    """What one figure says about the poles; `sense` is "=" or, for a limit, its inequality."""
    if name == "overshoot_pct":
        zeta, log = damping_for_overshoot(value), math.log(value / 100) if value else 0
        numbers = rf"\frac{{{tex.dec(-log)}}}{{\sqrt{{\pi^2 + {tex.dec(log**2)}}}}}"
        formula = rf"\frac{{-\ln M_p}}{{\sqrt{{\pi^2 + \ln^2 M_p}}}} = {numbers} = " * bool(value)
        return Step(
            r"Overshoot depends only on the damping ratio. Solve $M_p = e^{-\pi\zeta/\sqrt{1 - "
            rf"\zeta^2}}}}$ for $\zeta$, with $M_p = {tex.dec(value / 100)}$ as a fraction.",
            rf"\zeta {sense} {formula}{tex.dec(zeta)}",
            values={"zeta": zeta},
            title="Damping ratio",
        )
    key, symbol, time, top, shown, title, why = {
        "peak_time": (
            "wd", r"\omega_d", "t_p", math.pi, r"\pi", "Damped frequency",
            "The first peak comes after half a period of the oscillation.",
        ),
        "settling_time": (
            "sigma", r"\sigma", "t_s", -math.log(band), _decays(band), "Decay rate",
            rf"The envelope $e^{{-\sigma t}}$ is {_band(band)} at $\sigma t = {_decays(band)}$.",
        ),
        "rise_time": (
            "wn", r"\omega_n", "t_r", RISE_FACTOR, str(RISE_FACTOR), "Natural frequency",
            "The rise time sets the poles' distance from the origin, by a rule of thumb.",
        ),
    }[name]  # fmt: skip
    formula = tex.chain(
        tex.frac(shown, time), tex.frac(shown, tex.dec(value)), tex.dec(top / value, 3)
    )
    return Step(why, f"{symbol} {sense} {formula}", values={key: top / value}, title=title)


def _region_steps(specs: Specs) -> Iterator[Step]:
    limits = {name: value for name, value in specs.given().items() if name in _FIGURES}
    if not limits and not specs.damping:
        raise ValueError(
            "These specifications say nothing about a pair of poles. Give overshoot_pct, damping, "
            "rise_time or settling_time."
        )
    if limits.get("overshoot_pct", 0) >= 100:
        raise ValueError("A stable pair overshoots by less than 100 %. Give a lower overshoot_pct.")
    for name, value in limits.items():
        yield _inverted(name, value, specs.band, r"\ge")
    zeta, wn, sigma = plane.pole_limits(specs)
    angle = math.degrees(math.acos(zeta))
    places = [
        (
            zeta,
            rf"within $\arccos {tex.dec(zeta, 3)} = {tex.deg(angle)}$ of the negative real axis",
        ),
        (wn, f"outside the circle of radius ${tex.dec(wn, 3)}$"),
        (sigma, rf"to the left of $\mathrm{{Re}}\,s = {tex.dec(-sigma, 3)}$"),
    ]

    def picture() -> list[Scene]:
        scene = plane.plane("The shaded part is forbidden", plane.region_corner(specs) or [-1 + 1j])
        return [replace(scene, items=[*plane.forbidden_region(specs), *scene.items])]

    yield Step(
        f"So the dominant poles must lie {tex.listed(text for limit, text in places if limit)}. "
        "The rules assume a lone pair, so check the step response of the finished design.",
        picture=picture,
        values={"zeta": zeta, "wn": wn, "sigma": sigma},
        title="The allowed region",
    )


def _pole_steps(figures: dict[str, float], band: float) -> Iterator[Step]:
    if len(figures) != 2:
        raise ValueError(
            f"Two figures fix a pair of poles, and you gave {len(figures)}. Give two of "
            f"{', '.join(_FIGURES)}; or give limits as ctl.Specs(...); or give a system."
        )
    require_positive(**figures)
    if figures.get("overshoot_pct", 0) >= 100:
        raise ValueError("A stable pair overshoots by less than 100 %. Give a lower overshoot_pct.")
    steps = [_inverted(name, value, band, "=") for name, value in figures.items()]
    known = {name: value for step in steps for name, value in step.values.items()}
    zeta, wn, sigma, wd = (known.get(name, 0.0) for name in ("zeta", "wn", "sigma", "wd"))
    if zeta:
        wn = wn or sigma / zeta or wd / math.sqrt(1 - zeta**2)
    wn = wn or math.hypot(sigma, wd)
    if max(sigma, wd) >= wn:
        raise ValueError(
            "No underdamped pair has both figures: a rise as slow as this cannot peak or settle "
            "so soon. Give a shorter rise_time."
        )
    zeta = zeta or sigma / wn or math.sqrt(1 - (wd / wn) ** 2)
    pole = wn * complex(-zeta, math.sqrt(1 - zeta**2))
    found = {"wn": wn, "zeta": zeta, "sigma": -pole.real, "wd": pole.imag}
    from_zeta = r"\sigma/\zeta" if sigma else r"\omega_d/\sqrt{1 - \zeta^2}"
    formulas = {
        "wn": r"\omega_n = " + (from_zeta if "zeta" in known else r"\sqrt{\sigma^2 + \omega_d^2}"),
        "zeta": r"\zeta = "
        + (r"\sigma/\omega_n" if sigma else r"\sqrt{1 - \omega_d^2/\omega_n^2}"),
        "sigma": r"\sigma = \zeta\omega_n",
        "wd": r"\omega_d = \omega_n\sqrt{1 - \zeta^2}",
    }
    model = _from_poles(pole)
    yield from steps
    yield Step(
        r"The origin, the pole and its foot on the real axis make a right triangle with sides "
        r"$\sigma$, $\omega_d$ and $\omega_n$, so two numbers give the rest.",
        tex.lines(
            *(f"{formulas[name]} = {tex.dec(v)}" for name, v in found.items() if name not in known),
            f"s = {tex.pair(pole)}{THEN}G(s) = {tex.ratio(model)}",
        ),
        lambda: [_pole_scene(model, pole)],
        found | {"pole": pole},
        "The poles",
    )

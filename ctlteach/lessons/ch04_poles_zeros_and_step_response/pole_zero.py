"""Poles and zeros against the specification region, and the second-order rules against truth."""

import math
from dataclasses import replace

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.second_order import damping
from ctlteach.analysis.specs import Specs
from ctlteach.explorers.controls import Hidden, Slider, Toggles
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.ch04_poles_zeros_and_step_response.step_rules import pair_estimates
from ctlteach.models import polynomial
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number, polynomial_text, root_list
from ctlteach.views import panels
from ctlteach.views.machines import machine
from ctlteach.views.plane import forbidden_region, plane, region_corner
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.scene import Changes, Curve, Handle, Readout, Scene, Table
from ctlteach.views.time_panels import sampled

_ZERO, _POLE = "zero", "third pole"
_FIGURES = {
    "rise_time": ("Rise time", "s"),
    "peak_time": ("Peak time", "s"),
    "overshoot_pct": ("Overshoot", "%"),
    "settling_time": ("Settling time", "s"),
}
# A rule that is out by more than this share of the true value is marked.
_POOR = 0.25
# A zero at the origin would leave no DC gain to scale to 1.
_NEAREST = 0.05


def pole_zero_explorer(
    *,
    zeta: float = 0.3,
    wn: float = 2,
    zero: float | None = None,
    third_pole: float | None = None,
    specs: Specs | None = None,
) -> Explorer:
    """Drag a pole pair, a real zero and a third pole. The DC gain is held at 1.

    `zero` and `third_pole` are places on the real axis; each starts switched off unless given.
    """
    extras = [name for name, at in ((_ZERO, zero), (_POLE, third_pole)) if at is not None]
    controls = {
        "zeta": Slider(0, 2, zeta, step=0.01, label="Damping ζ"),
        "wn": Slider(0.2, 10, wn, step=0.05, unit="rad/s", label="ωn"),
        "extras": Toggles((_ZERO, _POLE), extras, label="Add"),
        "zero": Slider(
            -20, 20, -3 if zero is None else zero, step=0.1, unit="1/s", label="Zero at",
            shown=lambda extras: _ZERO in extras,
        ),
        "third_pole": Slider(
            -20, -0.1, -2 if third_pole is None else third_pole, step=0.1, unit="1/s",
            label="Pole at", shown=lambda extras: _POLE in extras,
        ),
        "specs": Hidden(specs or Specs()),
    }  # fmt: skip
    return Explorer(
        _design,
        controls,
        [_plane, panels.step, _rules, _antenna],
        readouts=_readouts,
        code=_code,
        title="Pole-zero explorer",
        layout="ABC;ABD",
        height=420,
    )


def _design(
    zeta: float, wn: float, extras: tuple[str, ...], zero: float, third_pole: float
) -> Loop:
    """The unity loop that closes to these poles and zeros, so that the usual panels apply."""
    num, den = np.array([wn * wn], float), np.array([1, 2 * zeta * wn, wn * wn], float)
    if _ZERO in extras:
        num = np.convolve(num, [-1 / _off_origin(zero), 1])
    if _POLE in extras:
        den = np.convolve(den, [-1 / third_pole, 1])
    return Loop(Transfer(num, polynomial.add(den, -num)))


def _off_origin(zero: float) -> float:
    return math.copysign(max(abs(zero), _NEAREST), zero)


def _pair(zeta: float, wn: float) -> list[complex]:
    spread = wn * complex(zeta * zeta - 1) ** 0.5
    return [-zeta * wn + spread, -zeta * wn - spread]


def _plane(
    _: Loop,
    zeta: float,
    wn: float,
    extras: tuple[str, ...],
    zero: float,
    third_pole: float,
    specs: Specs,
) -> Scene:
    def pair_handle(pole: complex, other: complex) -> Handle:
        def move(x: float, y: float) -> Changes:
            if zeta < 1 and abs(y) < 0.04 * wn:
                return {"zeta": 1, "wn": -x}
            if abs(y) < 0.04 * wn and x < 0:
                size = math.sqrt(x * other.real)
                return {"zeta": -(x + other.real) / (2 * size), "wn": size}
            return {"zeta": damping(complex(x, y)), "wn": math.hypot(x, y)}

        return Handle(pole.real, pole.imag, "pole", move, "cross", "output")

    upper, lower = _pair(zeta, wn)
    handles = [pair_handle(upper, lower), pair_handle(lower, upper)]
    if _ZERO in extras:
        handles.append(Handle(_off_origin(zero), 0, _ZERO, lambda x, _: {"zero": x}, "ring"))
    if _POLE in extras:
        handles.append(Handle(third_pole, 0, _POLE, lambda x, _: {"third_pole": x}, "cross"))
    # A zero needs room to be dragged into the right half-plane.
    room = [complex(wn)] * (_ZERO in extras)
    frame = plane("s-plane", [*(complex(h.x, h.y) for h in handles), *region_corner(specs), *room])
    radii = Curve([upper.real, 0, lower.real], [upper.imag, 0, lower.imag], "guide")
    return replace(frame, items=[*forbidden_region(specs), *frame.items, radii, *handles])


def _antenna(loop: Loop) -> Scene:
    t, y, shown = sampled(loop.curve())
    return machine("antenna", t, y, reference=1, until=shown)


def _rules(loop: Loop, zeta: float, wn: float, specs: Specs) -> Table:
    report = loop.step(specs.band)
    estimates = pair_estimates(zeta, wn, specs.band)._asdict()
    rows, marked = [["", "Rule", "True"]], []
    for name, (label, unit) in _FIGURES.items():
        rule, true = estimates[name], getattr(report, name, None)
        allowance = 2 if unit == "%" else 0
        if rule is not None and true is not None and abs(rule - true) > _POOR * true + allowance:
            marked.append((len(rows), 1))
        rows.append([label, *(number(x and round(x, 9), unit, 3) for x in (rule, true))])
    note = "The rules see only the pair."
    if marked:
        note += f" A shaded one is out by over {100 * _POOR:g} %."
    return Table("Rules and truth", rows, marked=marked, note=note)


def _readouts(loop: Loop, specs: Specs) -> list[Readout]:
    report = loop.step(specs.band)
    readouts = [
        Readout("System", "stable" if report else "marginally stable", bool(report)),
        Readout("Poles", root_list(loop.poles.tolist(), 3)),
        *(readout for readout in loop_readouts(loop, specs, ())[1:] if readout.label),
    ]
    if report and report.undershoot_pct:
        readouts.append(Readout("Undershoot", number(report.undershoot_pct, "%", 3)))
    return readouts


def _code(loop: Loop) -> str:
    num, den = loop.open.num, loop.open.characteristic
    return f'G = ctl.system("({polynomial_text(num)})/({polynomial_text(den)})")'

"""A loop with a prefilter, feedforward or an inner loop: u = C_i (C (F r - H y) - H_i y) + C_ff r.

Every transfer function is written over the one characteristic polynomial, from the blocks' own
numerators and denominators. Nothing is divided out, so no pole is duplicated and none is lost.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ctlteach.analysis.closed_loop import PADE_ORDER, Loop
from ctlteach.analysis.loop import CANCELLED, LoopReport, bandwidth, loop_report
from ctlteach.models import polynomial
from ctlteach.models.checks import checked_loop
from ctlteach.models.delay import DelaySystem
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import AnySystem, System, as_delay_system, as_transfer, to_system
from ctlteach.models.transfer import Transfer
from ctlteach.models.zform import ZForm

TITLES = {
    "controller": "controller",
    "prefilter": "prefilter",
    "feedforward": "feedforward",
    "inner": "inner feedback",
    "inner_controller": "inner controller",
}
# These lie outside every loop, so no feedback can move their poles.
OUTSIDE = ("prefilter", "feedforward")
_ONE, _ZERO = Transfer(np.ones(1), np.ones(1)), Transfer(np.zeros(1), np.ones(1))
_ABSENT = {"feedforward": _ZERO, "inner": _ZERO}
# Frequency plots take dead time inside an inner loop by a Pade model of this order.
INNER_PADE_ORDER = 6
_ILL_POSED = "The loop is ill-posed: 1 + L is zero. Change a gain."

Hold = Callable[[Transfer], Transfer]
Model = Transfer | DelaySystem


class _Sum(NamedTuple):
    """A sum of p(s) exp(-delay s). In z, a `ZForm` over 1 adds and multiplies as this does."""

    terms: tuple[tuple[float, Array], ...]

    def __mul__(self, other: Any) -> _Sum:
        pairs = ((a, p, b, q) for a, p in self.terms for b, q in other.terms)
        return _Sum(tuple((a + b, np.convolve(p, q)) for a, p, b, q in pairs))

    def __add__(self, other: Any) -> _Sum:
        sums = dict(self.terms)
        for at, p in other.terms:
            sums[at] = polynomial.add(sums[at], p) if at in sums else p
        return _Sum(tuple((at, p) for at, p in sums.items() if p.any()))


def _whole(coeffs: Array, doubt: float = 0.0) -> ZForm:
    return ZForm(coeffs, np.ones(1, object), 1, doubt)


def _sides(block: Transfer, dt: float) -> tuple[Any, Any]:
    if dt:
        return _whole(block.form.num, block.form.doubt), _whole(block.form.den)
    return _Sum(() if block.is_zero else ((block.delay, block.num),)), _Sum(((0.0, block.den),))


def _ratio(top: Any, bottom: Any, dt: float = 0.0) -> Model:
    if dt:
        if not bottom.num[0]:
            raise ValueError(_ILL_POSED)
        doubt = max(top.doubt, bottom.doubt)
        return Transfer.sampled(ZForm(top.num, bottom.num, abs(bottom.num[0]), doubt), dt)
    if not bottom.terms:
        raise ValueError(_ILL_POSED)
    ratio = DelaySystem(top.terms, bottom.terms)
    return as_transfer(ratio) if ratio.is_series else ratio


def _over_one_denominator(models: list[Transfer]) -> list[Any]:
    """The numerators, and then the denominator, of sampled systems that have the same poles."""
    forms = [model.form for model in models]
    den = max((form.den for form in forms if form.num[0]), key=len)
    scale = math.prod(form.den[0] for form in forms)
    # A longer delay shows as more poles at z = 0.
    tops = [
        np.append(form.num, np.zeros(len(den) - len(form.den), object)) if form.num[0] else form.num
        for form in forms
    ]
    return [
        *(
            _whole(top * (den[0] * scale // form.den[0]))
            for top, form in zip(tops, forms, strict=True)
        ),
        _whole(den * scale),
    ]


class Nested(Loop):
    """A block closed round a system that has dead time in a loop of its own.

    Its report and responses are exact. `open`, which is drawn, has a Pade model of that dead time.
    """

    def __init__(self, rest: DelaySystem, block: Transfer) -> None:
        self._exact = rest * as_delay_system(block)
        prompt = DelaySystem([(at - rest.delay, p) for at, p in rest.top], rest.bottom)
        super().__init__(
            replace(as_transfer(prompt.pade(INNER_PADE_ORDER)), delay=rest.delay), block
        )

    @cached_property
    def report(self) -> LoopReport:
        checked_loop(self.open)
        report = loop_report(self._exact)
        if CANCELLED not in report.notes:
            return report
        # Here the common factor is a real integrator, which no feedback reaches.
        note = "A zero cancels the pole at 0. No feedback can move that pole."
        return _not_stable(replace(report, notes=()), 0, 1, note)

    @cached_property
    def rational(self) -> Transfer:
        return as_transfer(self._exact.pade(PADE_ORDER))


def _not_stable(report: LoopReport, rhp: int, on_axis: int, note: str) -> LoopReport:
    return replace(
        report,
        stable=False,
        closed_loop_rhp=report.closed_loop_rhp + rhp,
        closed_loop_on_axis=report.closed_loop_on_axis + on_axis,
        delay_margin=None,
        bandwidth=None,
        notes=(*report.notes, note),
    )


class Structure(Loop):
    """A `Loop` with further blocks, named as in `TITLES`.

    Stability, the poles, the bandwidth and the responses are those of the whole. `parts`, `open`
    and the margins are those of the loop broken at the controller, with the inner loop closed.

    With `hold`, which gives a hold equivalent, the plant, the sensor and the inner feedback are
    continuous, and their outputs are sampled.
    """

    def __init__(self, blocks: Mapping[str, System], hold: Hold | None = None) -> None:
        self._blocks = {"controller": _ONE, "sensor": _ONE}
        self._blocks |= {name: as_transfer(block) for name, block in blocks.items()}
        self._hold, self._broken = hold, dict[str, Loop]()
        self._curves, self._steps = {}, {}
        self._analogue = ("plant", "sensor", "inner") if hold else ()
        # A product checks that the sample times agree.
        clock = hold(_ONE) if hold else _ONE
        for name, block in self._blocks.items():
            if name not in self._analogue and not block.is_gain:
                _ = block * clock
                clock = block if clock.is_gain else clock
        self._dt = max(clock.dt, *(block.dt for block in self._blocks.values()))
        outer = self.broken_at("controller")
        self.parts, self.open = outer.parts, outer.open

    @property
    def blocks(self) -> dict[str, Transfer]:
        return dict(self._blocks)

    def replaced(self, **blocks: System) -> Structure:
        return Structure(self._blocks | blocks, self._hold)

    @property
    def plant(self) -> AnySystem:
        return to_system(self._blocks["plant"])

    @property
    def sensor(self) -> AnySystem:
        return to_system(self._blocks["sensor"])

    def _block(self, name: str) -> Transfer:
        return self._blocks.get(name, _ABSENT.get(name, _ONE))

    def _sides(self, name: str) -> tuple[Any, Any]:
        return _sides(self._block(name), self._dt)

    def _process(self, inner: Transfer, dt: float) -> list[Any]:
        """From u to y, to H y and to `inner` y: three numerators, and their one denominator."""
        (g, dg), (h, dh) = (_sides(self._block(name), dt) for name in ("plant", "sensor"))
        q, dq = _sides(inner, dt)
        return [g * dh * dq, g * h * dq, g * dh * q, dg * dh * dq]

    @cached_property
    def _analogue_paths(self) -> list[Transfer]:
        *tops, bottom = self._process(self._block("inner"), 0.0)
        return [as_transfer(_ratio(top, bottom)) for top in tops]

    @cached_property
    def _measured(self) -> list[Any]:
        if not self._hold:
            return self._process(self._block("inner"), self._dt)
        for path in self._analogue_paths:
            path.require_proper("What is measured", "it cannot be sampled")
        held = [_ZERO if path.is_zero else self._hold(path) for path in self._analogue_paths]
        return _over_one_denominator(held)

    def broken_at(self, name: str) -> Loop:
        """The loop that passes through this block, with every other loop closed.

        Its controller is the block. An inner feedback that is not sampled leaves only its gain.
        """
        if name not in self._broken:
            self._broken[name] = self._break(name)
        return self._broken[name]

    def _break(self, name: str) -> Loop:
        block = self._block(name)
        if name in OUTSIDE or name not in self._blocks:
            raise ValueError(f"No loop passes through a block called {name!r}.")
        if not self._hold and not self._blocks.keys() & {"inner", "inner_controller"}:
            return Loop(self._block("plant"), block, self._block("sensor"))
        (c, dc), (k, dk) = self._sides("controller"), self._sides("inner_controller")
        _, m, q, d = self._measured
        if name == "controller":
            top, bottom = k * m, dk * d + k * q
        elif name == "inner_controller":
            top, bottom = c * m + dc * q, dc * d
        elif self._hold:
            top, bottom, block = k * dc * q, dc * dk * d + c * k * m, _ONE
        else:
            y, m, _, d = self._process(_ZERO, self._dt)
            top, bottom = k * dc * y, dc * dk * d + c * k * m
        rest = _ratio(top, bottom, self._dt)
        return Nested(rest, block) if isinstance(rest, DelaySystem) else Loop(rest, block)

    def _paths(self, name: str) -> tuple[Any, Any]:
        """A response's numerator, but for the factor that the process adds, and its denominator."""
        (c, dc), (k, dk) = self._sides("controller"), self._sides("inner_controller")
        _, m, q, d = self._measured
        inner, outer = dc * (dk * d + k * q), c * k * m
        simple = {"disturbance": dc * dk, "S": inner, "T": outer}
        if name in simple:
            return simple[name], inner + outer
        (f, df), (a, da) = map(self._sides, OUTSIDE)
        return c * k * f * da + a * dc * dk * df, (inner + outer) * df * da

    def _closed(self, name: str) -> Model:
        if name not in ("output", "effort", "disturbance", "S", "T"):
            return super()._closed(name)
        (top, bottom), (y, _, _, d) = self._paths(name), self._measured
        if name not in ("S", "T"):
            top *= d if name == "effort" else y
        return _ratio(top, bottom, self._dt)

    @cached_property
    def impulses(self) -> int:  # type: ignore[override]
        effort = self._closed("effort")
        if isinstance(effort, Transfer):
            return max(-effort.relative_degree, 0)
        return max(max(len(p) for _, p in effort.top) - len(effort.bottom[0][1]), 0)

    def smoothed(self, lag: Transfer) -> Structure:
        return self.replaced(**{name: self._block(name) * lag for name in OUTSIDE})

    @cached_property
    def report(self) -> LoopReport:
        report = self.broken_at("controller").report
        outside = [name for name in OUTSIDE if name in self._blocks]
        for name in outside:
            block = self._blocks[name]
            if block.dt:
                block.require_proper(f"The {name}", "it would need future samples")
            real = block.in_half_plane.poles.real
            # The half-plane form has no place for a pole at z = -1.
            on_axis = np.count_nonzero(real == 0) + np.count_nonzero(block.poles == -1) * (
                block.dt > 0
            )
            if on_axis or (real > 0).any():
                note = f"The {name} is not stable. It is outside the loop, so no feedback can help."
                report = _not_stable(report, int(np.count_nonzero(real > 0)), int(on_axis), note)
        if not outside or not report.stable:
            return report
        try:
            return replace(report, bandwidth=bandwidth(self._closed("output")))
        except ValueError:  # The output does not follow a constant, so there is nothing to fall.
            return replace(report, bandwidth=None)

    @cached_property
    def rational(self) -> Transfer:
        return self.broken_at("controller").rational

    @cached_property
    def poles(self) -> Array:
        own = [self._block(name).poles for name in OUTSIDE]
        return np.concatenate([self.broken_at("controller").poles, *own])


def broken_at(design: Loop, name: str) -> Loop:
    """`Structure.broken_at`, for a plain loop too."""
    return design.broken_at(name) if isinstance(design, Structure) else design

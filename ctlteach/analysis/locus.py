"""The landmarks of the root locus of 1 + K L = 0 for K > 0."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigvals

from ctlteach.analysis.crossings import sweep_of
from ctlteach.analysis.frequency import from_axis
from ctlteach.analysis.loop import stable_gains
from ctlteach.analysis.parameter_locus import auxiliary_loop, typed_loop
from ctlteach.analysis.report import Report, Row
from ctlteach.models import polynomial, typeset
from ctlteach.models.systems import System, as_transfer, system
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number, significant

Angles = tuple[tuple[complex, tuple[float, ...]], ...]


@dataclass(frozen=True, repr=False)
class LocusReport(Report):
    """What `locus_report` finds. Angles are in degrees; of a conjugate pair, the upper is listed.

    `departure_angles` and `arrival_angles` pair each complex or repeated root with the
    directions, in (-180, 180], in which its branches lie as seen from that root.
    """

    centroid: float | None
    asymptote_angles: tuple[float, ...]
    real_axis_segments: tuple[tuple[float, float], ...]
    breakaways: tuple[tuple[complex, float], ...]
    axis_crossings: tuple[tuple[float, float], ...]
    stable_gains: tuple[tuple[float, float], ...]
    departure_angles: Angles
    arrival_angles: Angles
    # For a parameter other than the gain K: its name, and the equation in Evans's form.
    parameter: str = "K"
    equation: str = ""

    def _title(self) -> str:
        return f"Root locus for {self.parameter} > 0"

    def _rows(self) -> list[Row]:
        asymptotes, name = _angles(self.asymptote_angles), self.parameter
        if self.centroid is not None:
            asymptotes += f" from the centroid {number(self.centroid)}"
        lists = {
            "Real-axis segments": [
                f"{number(a)} to {number(b)}" for a, b in self.real_axis_segments
            ],
            "Asymptotes": [asymptotes] if asymptotes else [],
            "Departure angles": [_directions(*item) for item in self.departure_angles],
            "Arrival angles": [_directions(*item) for item in self.arrival_angles],
            "Breakaway, break-in": [
                f"at {typeset.root(s)}, {name} = {number(k)}" for s, k in self.breakaways
            ],
            "Axis crossings": [
                f"{number(w, 'rad/s')}, {name} = {number(k)}" for w, k in self.axis_crossings
            ],
        }
        rows: list[Row] = [(label, "; ".join(items) or "none") for label, items in lists.items()]
        rows.append(("Stable for", describe_ranges(self.stable_gains, name) or f"no {name} > 0"))
        return [("Characteristic equation", self.equation)] * bool(self.equation) + rows


def _angles(angles: tuple[float, ...]) -> str:
    return ", ".join(number(angle, "°") for angle in angles)


def _directions(root: complex, angles: tuple[float, ...]) -> str:
    return f"{_angles(angles)} at {typeset.root(root).replace('±', '+')}"


def describe_ranges(ranges: tuple[tuple[float, float], ...], name: str = "K") -> str:
    def describe(low: float, high: float) -> str:
        if math.isinf(high):
            return f"every {name}" if math.isinf(low) else f"{name} > {number(low)}"
        return ("" if math.isinf(low) else f"{number(low)} < ") + f"{name} < {number(high)}"

    return " or ".join(describe(*pair) for pair in ranges)


def locus_report(
    L: System, *, against: str | None = None, parameters: Mapping[str, float] | None = None
) -> LocusReport:
    """The construction of the root locus of `L`. For the negative locus, pass -L.

    Parameters
    ----------
    L : system
        The loop without its gain, in 1 + K L = 0, with no dead time. If it is improper, branches
        come in along the asymptotes. For a sampled loop, roots are in z and `axis_crossings` are
        crossings of the unit circle.
    against : str, optional
        A symbol in the text of L, which takes the place of K: 1 + L = 0 is rearranged for it.
    parameters : dict, optional
        The values of the text's other symbols.

    Returns
    -------
    LocusReport
        For K > 0: `centroid`, `real_axis_segments`, `stable_gains`, and in degrees
        `asymptote_angles`, `departure_angles` and `arrival_angles`.
        `breakaways` holds (s, K), break-in points included, and
        `axis_crossings` holds (ω in rad/s, K).

    Examples
    --------
    >>> report = ctl.locus_report("1/(s(s + 2)(s + 4))")
    >>> report.centroid, report.asymptote_angles, round(report.axis_crossings[0][1], 6)
    (-2.0, (60.0, 180.0, 300.0), 48.0)
    >>> ctl.locus_report("4/(s(s + a))", against="a").equation
    '1 + a s/(s^2 + 4) = 0'
    """
    if against is not None:
        loop_at, name, value = typed_loop(L, against, parameters)
        model = loop_at(value).open
        # A loop with dead time goes on as it is, to be refused.
        model = model if model.delay else auxiliary_loop(loop_at, name, abs(value))
        top, bottom = (
            typeset.polynomial_text(p / model.den[0], name="sz"[model.dt > 0])
            for p in (model.num, model.den)
        )
        top, bottom = (
            f"({text})" if " " in text or "-" in text else text for text in (top, bottom)
        )
        equation = f"1 + {name} {top}/{bottom} = 0".replace(f"{name} 1/", f"{name}/")
        return replace(locus_report(model), parameter=name, equation=equation)
    model = as_transfer(L if parameters is None else system(L, parameters=parameters))
    if model.delay:
        raise ValueError(
            "Dead time gives a root locus infinitely many branches. Use locus_report(L.pade(3)) "
            "for an approximation, and ctl.stable_gains(L) for the exact stable gains."
        )
    if model.is_zero:
        raise ValueError("The loop is zero, so no gain moves its poles. Check the numerator.")
    if model.dt:
        model.require_proper("The sampled loop", "it would need future samples")
    mapped = model.in_half_plane
    crossings = [(from_axis(w, model.dt), gain) for w, gain in sweep_of(mapped).phase_crossovers]
    if model.dt and mapped.high_frequency_gain < 0:
        crossings.append((math.pi / model.dt, -1 / mapped.high_frequency_gain))
    centroid, angles = asymptotes(model)
    return LocusReport(
        centroid=centroid,
        asymptote_angles=angles,
        real_axis_segments=real_axis_segments(model),
        breakaways=breakaways(model),
        axis_crossings=tuple(crossings),
        stable_gains=stable_gains(model),
        departure_angles=branch_angles(model, at_poles=True),
        arrival_angles=branch_angles(model, at_poles=False),
    )


def asymptotes(model: Transfer) -> tuple[float | None, tuple[float, ...]]:
    excess = abs(model.relative_degree)
    angles = tuple((360 * k + (180 if model.gain > 0 else 0)) / excess for k in range(excess))
    if excess < 2:
        return None, angles
    pole_sum, zero_sum = (-p[1:2].sum(keepdims=True) / p[0] for p in (model.den, model.num))
    return float(polynomial.add(pole_sum, -zero_sum)[0] / model.relative_degree) + 0.0, angles


def _signed_roots(model: Transfer) -> dict[complex, int]:
    """Each distinct root with its multiplicity: positive for a zero, negative for a pole."""
    zeros, poles, _ = model.reduced
    return polynomial.distinct(zeros) | {p: -m for p, m in polynomial.distinct(poles).items()}


def real_axis_segments(model: Transfer) -> tuple[tuple[float, float], ...]:
    switches = [r.real for r, m in _signed_roots(model).items() if r.imag == 0 and m % 2]
    edges = [math.inf, *sorted(switches, reverse=True), -math.inf]
    first = 1 if model.gain > 0 else 0
    return tuple((edges[k + 1], edges[k]) for k in range(first, len(edges) - 1, 2))[::-1]


def gain_at(model: Transfer, s: complex) -> complex:
    """-1/L(s): real and positive exactly where s is on the locus."""
    zeros, poles, _ = model.reduced
    gain = complex(-1 / model.gain)
    for pole in poles.tolist():
        gain *= s - pole
    for zero in zeros.tolist():
        gain /= s - zero or 1e-300
    return gain


class AngleCondition(NamedTuple):
    """Each root with the angle, in degrees, from it to a test point; and the phase of L there."""

    from_zeros: list[tuple[complex, float]]
    from_poles: list[tuple[complex, float]]
    phase: float
    gain: float


def angle_condition(model: Transfer, s: complex) -> AngleCondition:
    """The point is on the locus when `phase` is 180; `gain` = 1/|L(s)| then puts a pole there."""
    zeros, poles = (
        [(root, math.degrees(cmath.phase(s - root))) for root in roots.tolist()]
        for roots in (model.zeros, model.poles)
    )
    total = sum(a for _, a in zeros) - sum(a for _, a in poles) + (180 if model.gain < 0 else 0)
    return AngleCondition(zeros, poles, wrap_degrees(total), abs(gain_at(model, s)))


def branch_angles(model: Transfer, at_poles: bool) -> Angles:
    roots, found = _signed_roots(model), []
    for root, count in roots.items():
        if (count < 0) != at_poles or root.imag < 0 or (root.imag == 0 and abs(count) == 1):
            continue
        others = sum(m * cmath.phase(root - r) for r, m in roots.items() if r != root)
        needed = (180 if model.gain > 0 else 0) - math.degrees(others)
        angles = (wrap_degrees((needed + 360 * k) / count) for k in range(abs(count)))
        found.append((root, tuple(sorted(angles))))
    return tuple(sorted(found, key=lambda item: (item[0].real, item[0].imag)))


def wrap_degrees(angle: float) -> float:
    """The same direction in (-180, 180]."""
    return 180 - round(180 - angle, 9) % 360


def breakaways(model: Transfer) -> tuple[tuple[complex, float], ...]:
    """Where branches meet: the zeros of sum(m/(s - r)) at which the gain is real and positive."""
    signed = _signed_roots(model)
    if len(signed) < 2:
        return ()
    roots, weights = np.array(list(signed), complex), np.array(list(signed.values()), float)
    groups: list[list[complex]] = []
    for s in _stationary_points(model):
        # Rounding splits a meeting of three or more branches into points with one gain.
        room = np.abs(s - roots).min()
        for group in groups:
            if abs(s - group[0]) < 0.1 * room and cmath.isclose(
                gain_at(model, s), gain_at(model, group[0]), rel_tol=1e-11
            ):
                group.append(s)
                break
        else:
            groups.append([s])
    found = []
    for group in groups:
        s = sum(group) / len(group)
        for _ in range(3 if len(group) == 1 else 0):
            s += np.sum(weights / (s - roots)) / np.sum(weights / (s - roots) ** 2)
        noise = 1e-7 * np.abs(s - roots).min()
        s = complex(s.real if abs(s.real) > noise else 0, s.imag if abs(s.imag) > noise else 0)
        gain = gain_at(model, s)
        if s.imag >= 0 and gain.real > 0 and abs(gain.imag) < 1e-8 * gain.real:
            found.append((s, gain.real))
    return tuple(sorted(found, key=lambda item: (significant(item[0].real, 9), item[0].imag)))


def swerves(model: Transfer) -> polynomial.Array:
    """The points off the real axis where dK/ds = 0. A branch that passes one turns sharply."""
    if len(_signed_roots(model)) < 3:
        return np.zeros(0, complex)
    points = np.array(_stationary_points(model), complex)
    return points[np.abs(points.imag) > 1e-6 * np.abs(points)]


@lru_cache(maxsize=2)
def _stationary_points(model: Transfer) -> list[complex]:
    """Eigenvalues of an arrow-shaped pencil, which avoids expanding an ill-conditioned product."""
    signed = _signed_roots(model)
    roots, weights = np.array(list(signed), complex), np.array(list(signed.values()), float)
    # Fast sampling crowds the roots round z = 1, so they are measured from there.
    centre = 1.0 if model.dt else 0.0
    roots -= centre
    size, scale = len(roots), np.abs(roots).max()
    unit = roots / scale
    # Each vanishing moment sends one stationary point to infinity.
    lost = next(
        (
            k
            for k in range(size)
            if abs(weights @ unit**k) > 1e-11 * np.abs(weights) @ np.abs(unit) ** k
        ),
        size - 1,
    )
    pencil = np.diag(np.append(unit, 0))
    pencil[:-1, -1], pencil[-1, :-1] = 1, weights
    top, bottom = eigvals(pencil, np.diag([1.0] * size + [0.0]), homogeneous_eigvals=True)
    finite = np.argsort(np.abs(top) / (np.abs(bottom) + 1e-200))[: size - 1 - lost]
    points = top[finite] / bottom[finite] * scale + centre
    return [s for s in points.tolist() if s not in signed]

"""The s-plane and the z-plane: their frames, and the region that time specifications forbid."""

import math
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from ctlteach.analysis.second_order import RISE_FACTOR, damping_for_overshoot
from ctlteach.analysis.specs import Specs
from ctlteach.models.polynomial import Array
from ctlteach.views.scene import Axis, Curve, Item, Markers, Region, Scene


def plane(title: str, points: Iterable[complex], sampled: bool = False) -> Scene:
    """A frame, symmetric about the real axis, that holds the points and the stability boundary."""
    held = np.array([*points, *((-1, 1, 1j) if sampled else (0,))], complex)
    held = held[np.isfinite(held)]
    size = float(np.abs(held).max()) or 1.0
    height = max(1.2 * float(np.abs(held.imag).max()), 0.45 * size)
    unit = ("", "") if sampled else ("1/s", "rad/s")
    x = Axis.fitting("Real", unit[0], held.real, 0.12 * size, margin=0.12)
    y = Axis("Imaginary", unit[1], -height, height)
    frame = Scene(title, x, y)
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 121))
    boundary = Curve(circle.real, circle.imag, "axis") if sampled else frame.rule(x=0, style="axis")
    return Scene(title, x, y, [frame.rule(y=0, style="axis"), boundary], equal=True)


def roots(values: Array, shape: str, style: str = "plant", label: str = "") -> Markers:
    return Markers(values.real, values.imag, shape, style, label if len(values) else "")


def pole_limits(specs: Specs) -> tuple[float, float, float]:
    """The least damping ratio, natural frequency and decay rate, by the second-order rules."""
    zeta = 0.0 if specs.overshoot_pct is None else damping_for_overshoot(specs.overshoot_pct)
    wn = RISE_FACTOR / specs.rise_time if specs.rise_time else 0.0
    sigma = -math.log(specs.band) / specs.settling_time if specs.settling_time else 0.0
    return min(max(zeta, specs.damping or 0), 1), wn, sigma


def region_corner(specs: Specs) -> list[complex]:
    """A point to keep in view so that the allowed region shows."""
    zeta, wn, sigma = pole_limits(specs)
    size = 1.25 * max(wn, sigma / max(zeta, 0.5))
    return [-size + 0j, size * complex(-zeta, math.sqrt(1 - zeta**2))] if size else []


@lru_cache(maxsize=8)
def forbidden_region(specs: Specs, dt: float = 0) -> tuple[Item, ...]:
    """Where a dominant pole pair would miss the time specifications, in s or in z = exp(s dt)."""
    zeta, wn, sigma = pole_limits(specs)
    if not (zeta or wn or sigma):
        return ()
    if dt:
        return _forbidden_in_z(zeta, wn * dt, sigma * dt)
    far = 1e4 * (max(wn, sigma) or 1e2)
    edge = max(math.acos(zeta), 1e-6)
    angles = np.linspace(-edge, edge, 81)
    radii = np.maximum(wn, sigma / np.maximum(np.cos(angles), sigma / far + 1e-12))
    inner = -np.concatenate([[far], radii, [far]]) * np.exp(1j * np.r_[-edge, angles, edge])
    outline = np.concatenate([inner, far * np.array([-2j, 2 - 2j, 2 + 2j, 2j])])
    return (Region(outline.real, outline.imag), Curve(inner.real, inner.imag, "forbidden"))


def _forbidden_in_z(zeta: float, wn: float, sigma: float) -> tuple[Item, ...]:
    """With time in samples. Each limit sets a least decay rate at each angle of z."""
    # Fast sampling puts the corners of the region at small angles.
    half = np.union1d(np.linspace(0, np.pi, 91), np.linspace(0, 3 * max(wn, sigma), 121))
    half = half[half <= np.pi]
    angles = np.append(-half[:0:-1], half)
    slope = zeta / math.sqrt(max(1 - zeta**2, 1e-12))
    rates = np.maximum(slope * np.abs(angles), np.sqrt(np.maximum(wn**2 - angles**2, 0)))
    inner = np.exp(1j * angles - np.maximum(rates, sigma))
    outline = np.append(inner, 1e3 * np.array([-1, -1 + 1j, 1 + 1j, 1 - 1j, -1 - 1j, -1]))
    return (Region(outline.real, outline.imag), Curve(inner.real, inner.imag, "forbidden"))

"""The whole Nyquist contour and its image, with the indentations and the great arc."""

from typing import NamedTuple

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.models.checks import checked_loop
from ctlteach.models.polynomial import Array

# How much smaller an indentation is, and larger the great arc, than anything that it must clear.
_CLEARANCE = 1e3
_BESIDE_ROOT = np.tan(np.linspace(-1.5, 1.5, 31))
AXIS, INDENTATION, GREAT_ARC = "imaginary axis", "indentation", "great arc"


class Path(NamedTuple):
    """Points `s` clockwise from the origin, L at each, and the `part` of the contour it is on.

    `turns` is how far 1 + L has turned clockwise, so it ends at N.
    """

    s: Array
    value: Array
    part: Array
    turns: Array


def nyquist_path(loop: Loop) -> Path:
    """Walk the contour, passing to the right of open-loop poles on the axis."""
    model = checked_loop(loop.open)
    if model.delay or model.dt or model.is_zero:
        raise ValueError(
            "The contour is drawn for a continuous loop that is not zero and has no dead time. "
            "Use plot_nyquist for this one."
        )
    roots = np.concatenate([model.zeros, model.poles, loop.poles])
    sizes = np.abs(roots[roots != 0]) if roots.any() else np.ones(1)
    far = _CLEARANCE * sizes.max()
    samples = [np.geomspace(sizes.min() / _CLEARANCE, far, 260), np.zeros(1)]
    samples += [r.imag + abs(r.real) * _BESIDE_ROOT for r in roots if r.imag > 0 and r.real]
    detours = []
    for height in sorted({p.imag for p in model.poles.tolist() if p.real == 0 and p.imag >= 0}):
        gaps = np.abs(roots - 1j * height)
        nearest = gaps[gaps > 1e-9 * height].min(initial=sizes.max())
        detours.append((height, nearest / _CLEARANCE))
        offsets = np.geomspace(nearest / _CLEARANCE, max(nearest, height), 50)
        samples += [height - offsets, height + offsets]
    w = np.unique(np.concatenate(samples))
    pieces, start = [], 0.0
    for height, radius in detours:
        angles = np.linspace(-np.pi / 2 if height else 0, np.pi / 2, 61)
        pieces.append((AXIS, 1j * w[(w >= start) & (w < height - radius)]))
        pieces.append((INDENTATION, 1j * height + radius * np.exp(1j * angles)))
        start = height + radius
    pieces.append((AXIS, 1j * w[(w >= start) & (w <= far)]))
    pieces.append((GREAT_ARC, far * np.exp(1j * np.linspace(np.pi / 2, 0, 41))))
    upper = np.concatenate([points for _, points in pieces])
    names = np.concatenate([np.full(len(points), name) for name, points in pieces])
    s = np.concatenate([upper, upper[::-1].conj()])
    value = model.gain * np.prod(s[:, None] - model.zeros, axis=1)
    value /= np.prod(s[:, None] - model.poles, axis=1)
    angle = np.unwrap(np.angle(1 + value))
    return Path(s, value, np.concatenate([names, names[::-1]]), (angle[0] - angle) / (2 * np.pi))

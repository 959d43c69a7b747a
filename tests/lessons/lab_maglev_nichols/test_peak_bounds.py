"""From time specifications to peaks, and from peaks to contours and margins."""

import numpy as np
import pytest

import ctlteach as ctl
from ctlteach.analysis.contours import contour
from ctlteach.lessons.lab_maglev_nichols.peak_bounds import peak_bounds, time_to_reach


def test_the_levitators_bounds():
    zeta, _, ms, mt, crossover = peak_bounds(25, 0.015)
    assert (zeta, ms, mt, crossover) == pytest.approx((0.403713, 1.64612, 1.35373, 123.315), 1e-5)
    up, down, phase = ctl.guaranteed_margins(1.65, 1.35)
    assert (up, 20 * np.log10(down), phase) == pytest.approx((2.53846, -11.7253, 43.4769), 1e-5)


@pytest.mark.parametrize("overshoot", [1, 4, 5, 25, 80])
def test_the_prototype_has_what_the_formulas_say(overshoot):
    zeta, wn, *figures = peak_bounds(overshoot, 0.3)
    loop = ctl.Loop(ctl.system([wn**2], [1, 2 * zeta * wn, 0]))
    assert [loop.report.ms, loop.report.mt, loop.report.crossover] == pytest.approx(figures)
    assert (loop.step().overshoot_pct, time_to_reach(loop)) == pytest.approx((overshoot, 0.3))


@pytest.mark.parametrize(
    ("level", "at", "gains", "half_width"),
    [
        (1.65, -160, [-7.14357, 3.1674], 37.3052),
        (1.35, -160, [-10.9753, 4.06472], 47.7946),
        (1, -160, [5.48032], 90),
        (0.1, -120, [20.3927], 180),
    ],
)
def test_the_drawn_contours(level, at, gains, half_width):
    for name, side in (("S", 1), ("T", -1)):
        phase, db = contour(name, level)
        cuts = np.flatnonzero((phase[:-1] - at) * (phase[1:] - at) < 0)
        found = db[cuts] + (at - phase[cuts]) * np.diff(db)[cuts] / np.diff(phase)[cuts]
        # The corners of the polygon are exact, and its sides are good to a fraction of a pixel.
        L = 10 ** (np.append(side * db, gains) / 20 + 0j)
        L *= np.exp(1j * np.radians(np.append(phase, [at] * len(gains))))
        assert np.abs(1 / (1 + L[np.abs(L) < 1e6])) == pytest.approx(level, rel=1e-5)
        assert sorted(side * found) == pytest.approx(gains, abs=0.05)
        assert phase.max() + 180 == pytest.approx(half_width, abs=0.02)


@pytest.mark.parametrize("arguments", [(0, 1), (100, 1), (np.nan, 1), (25, 0), (25, np.inf)])
def test_impossible_specifications_are_refused(arguments):
    with pytest.raises(ValueError, match="overshoot|rise time"):
        peak_bounds(*arguments)

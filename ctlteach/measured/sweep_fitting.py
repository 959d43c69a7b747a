"""A transfer function fitted to a measured sweep.

The start is Sanathanan and Koerner's iteration (1963). The error that is then minimised is that of
the logarithm, so that every decade of gain counts alike, as it does on a Bode plot.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ctlteach.analysis.report import Report, Row
from ctlteach.measured.residuals import sweep_noise
from ctlteach.measured.sweeps import MeasuredSweep
from ctlteach.models import polynomial
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import AnySystem, system
from ctlteach.models.typeset import number, root_list

MAX_POLES = 10
_AUTOMATIC_POLES = 6
_FEW_POINTS, _MOST_POINTS = 12, 400
_DB = 20 / math.log(10)


@dataclass(frozen=True, eq=False, repr=False)
class SweepFit(Report):
    """`errors` is log(measured/model) at the frequencies `w` that were fitted.

    `adequate` says whether those errors look like the sweep's noise.
    """

    sweep: MeasuredSweep
    system: AnySystem
    zeros: Array
    poles: Array
    delay: float
    w: Array
    errors: Array
    notes: tuple[str, ...]
    adequate: bool

    @property
    def residuals_db(self) -> Array:
        return _DB * self.errors.real

    @property
    def residuals_degrees(self) -> Array:
        return np.degrees(self.errors.imag)

    @property
    def rms_db(self) -> float:
        return float(np.sqrt(np.mean(self.residuals_db**2)))

    @property
    def rms_degrees(self) -> float:
        return float(np.sqrt(np.mean(self.residuals_degrees**2)))

    def figures(self) -> list[Row]:
        phase = f", {number(self.rms_degrees, '°', 2)}" if self.sweep.phase is not None else ""
        return [
            ("Poles (rad/s)", root_list(self.poles, 3)),
            ("Zeros (rad/s)", root_list(self.zeros, 3)),
            ("Dead time", number(self.delay, "s", 3)),
            ("RMS residual", number(self.rms_db, "dB", 2) + phase),
        ]

    def _title(self) -> str:
        return "Transfer function fitted to the sweep"

    def _rows(self) -> list[Row]:
        return self.figures()

    def _notes(self) -> Sequence[str]:
        return [self.sweep.summary, *self.sweep.notes, *self.notes]


class _Model(NamedTuple):
    num: Array
    den: Array
    delay: float

    def errors(self, s: Array, value: Array) -> Array:
        with np.errstate(all="ignore"):
            ratio = (
                value * np.exp(self.delay * s) * np.polyval(self.den, s) / np.polyval(self.num, s)
            )
            return np.nan_to_num(np.log(ratio), nan=1e3, posinf=1e3, neginf=-1e3)


class _Problem(NamedTuple):
    """Points at the scaled frequencies `s`. Without `phased`, their phase is only a guess."""

    s: Array
    value: Array
    phased: bool

    def errors(self, model: _Model) -> Array:
        errors = model.errors(self.s, self.value)
        return errors if self.phased else errors.real + 0j

    def rms(self, model: _Model) -> float:
        return float(np.sqrt(np.mean(np.abs(self.errors(model)) ** 2)))

    def start(self, poles: int, zeros: int, delay: float) -> _Model:
        """Solve num - value den = 0 again and again, each time weighted by the last den."""
        s, value = self.s, self.value * np.exp(delay * self.s)
        terms = np.hstack([np.vander(s, zeros + 1) / value[:, None], -np.vander(s, poles + 1)])
        den = np.poly(-np.geomspace(abs(s[0]), abs(s[-1]), poles + 2)[1:-1])
        tried = []
        for _ in range(6):
            weighted = terms / (np.abs(np.polyval(den, s))[:, None] + 1e-100)
            matrix = np.vstack([weighted.real, weighted.imag])
            sizes = np.linalg.norm(matrix, axis=0)
            both = np.linalg.svd(matrix / sizes, full_matrices=False)[2][-1] / sizes
            both /= np.abs(both[zeros + 1 :]).max()
            den = both[zeros + 1 :]
            tried.append(_Model(both[: zeros + 1], den, delay))
        return min(tried, key=self.rms)

    def refined(self, model: _Model, delayed: bool, tolerance: float = 1e-6) -> _Model:
        s, cut = self.s, len(model.num)

        def unpack(x: Array) -> _Model:
            return _Model(x[:cut], x[cut:-1], abs(x[-1]) * delayed)

        def stacked(values: Array) -> Array:
            return np.concatenate([values.real, values.imag * self.phased])

        def slopes(x: Array) -> Array:
            num, den = (np.vander(s, len(p)) / np.polyval(p, s)[:, None] for p in unpack(x)[:2])
            lag = s[:, None] * delayed * math.copysign(1, x[-1])
            return stacked(np.hstack([-num, den, lag]))

        x = np.concatenate([model.num, model.den, [model.delay]])
        with np.errstate(all="ignore"):
            found = least_squares(
                lambda x: stacked(self.errors(unpack(x))), x, slopes,
                method="lm", x_scale="jac", ftol=tolerance, xtol=tolerance / 100, max_nfev=40,
            )  # fmt: skip
        return min(model, unpack(found.x), key=self.rms)

    def fit(self, poles: int, zeros: int, delays: Sequence[float]) -> _Model:
        starts = sorted((self.start(poles, zeros, delay) for delay in delays), key=self.rms)
        return min((self.refined(start, len(delays) > 1) for start in starts[:2]), key=self.rms)

    def tidied(self, model: _Model) -> _Model:
        """Roots far below the sweep go to the origin; with no phase, all go to the left."""
        parts = []
        for coeffs in model[:2]:
            roots = np.roots(coeffs)
            roots = roots if self.phased else -np.abs(roots.real) + 1j * roots.imag
            parts.append((coeffs[0] if self.phased else abs(coeffs[0]), roots))

        def built(floor: float) -> _Model:
            num, den = (
                lead * polynomial.from_roots(np.where(np.abs(roots) < floor, 0, roots))
                for lead, roots in parts
            )
            return _Model(num, den, model.delay)

        snapped = built(abs(self.s[0]) / 10)
        return snapped if self.rms(snapped) < 1.1 * self.rms(model) + 1e-4 else built(0)

    def unseen(self, coeffs: Array) -> Array:
        """The roots that make a sharp peak or dip of which no point shows the top 6 dB."""
        roots = np.roots(coeffs)
        nearest = np.abs(self.s[:, None] - roots).min(axis=0)
        return roots[np.abs(roots.real) < np.minimum(nearest / 2, roots.imag / 4)]

    def doubts(self, model: _Model) -> int:
        unstable = np.count_nonzero(np.roots(model.den).real > 0)
        # With no phase, a zero at the top of the sweep looks just like the meter's own noise.
        high = np.count_nonzero(np.abs(np.roots(model.num)) > abs(self.s[-1]) / 2)
        unseen = len(self.unseen(model.num)) + len(self.unseen(model.den))
        return int(unstable + unseen + high * (not self.phased))

    def tamed(self, model: _Model) -> _Model:
        """The model, tidied, and as stable and as well damped as the points allow."""
        model = self.tidied(model)
        # Two standard errors in one parameter.
        allowed = math.sqrt(1 + 4 / len(self.s)) * self.rms(model) + 1e-4
        for side in ("den", "num"):
            unseen = self.unseen(getattr(model, side))
            for root in np.roots(getattr(model, side)):
                reals = [-root.real] if side == "den" and root.real > 0 and root.imag >= 0 else []
                if root in unseen:
                    most = min(np.abs(self.s - root).min(), root.imag / 2)
                    reals[:0] = [-most / k for k in (1.5, 3, 6, 12, 25) if most / k > -root.real]
                for real in reals:
                    moved = _moved(getattr(model, side), root, real)
                    tried = (
                        model._replace(den=moved) if side == "den" else model._replace(num=moved)
                    )
                    if self.rms(tried) < allowed:
                        model = tried
                        break
        return model

    def without(self, rows: Array) -> "_Problem":
        return _Problem(np.delete(self.s, rows), np.delete(self.value, rows), self.phased)

    def trimmed(self, model: _Model, delayed: bool) -> tuple["_Problem", _Model]:
        """All but the two worst points, which alone prove nothing, and the model fitted to them."""
        rest = self
        # One at a time, since a bad point drags the model away from its good neighbours.
        for _ in range(2 * (len(self.s) >= max(_FEW_POINTS, len(model.num) + len(model.den) + 3))):
            rest = rest.without(np.argsort(np.abs(rest.errors(model)))[-1:])
            model = rest.refined(model, delayed, 1e-3)
        return rest, model

    def strays(self, model: _Model, delayed: bool) -> Array:
        """The rows that lie far from what all the others agree on."""
        rest, model = self.trimmed(model, delayed)
        far = np.abs(self.errors(model)) > 6 * rest.rms(model) + 0.1
        return np.flatnonzero(far & ~np.isin(self.value, rest.value))

    def judged(self, fit: _Model, delayed: bool) -> tuple[float, int]:
        """A model's error, allowing for its freedom, and the number of its doubtful roots."""
        rest, model = self.trimmed(fit, delayed)
        spare = 1 - (len(fit.num) + len(fit.den) - 1) / (len(rest.s) * (1 + self.phased))
        if spare * len(rest.s) < 2 or len(rest.s) == len(self.s) >= _FEW_POINTS:
            return math.inf, 0
        return rest.rms(model) / spare, self.doubts(self.tamed(fit))

    def simplest(self, fits: list[_Model], delayed: bool) -> _Model:
        """More parameters always fit better, so they have to earn their place."""
        sizes = [len(fit.num) + len(fit.den) for fit in fits]
        errors, doubts = zip(*(self.judged(fit, delayed) for fit in fits), strict=True)
        best = min(range(len(fits)), key=lambda k: (sizes[k], errors[k]))

        def price(k: int) -> float:
            # What is in doubt needs far stronger evidence.
            error = 2 * errors[k] + 0.03 if doubts[k] > doubts[best] else errors[k] + 0.008
            return float(error * 1.15 ** sizes[k])

        for size in sorted(set(sizes)):
            best = min([best, *(k for k in range(len(fits)) if sizes[k] == size)], key=price)
        return fits[best]


def _moved(coeffs: Array, root: complex, real: float) -> Array:
    """The polynomial with a new real part for one root and its conjugate."""
    roots = np.roots(coeffs).astype(complex)
    for old in {root, root.conjugate()}:
        roots[np.argmin(np.abs(roots - old))] = complex(real, old.imag)
    return coeffs[0] * np.poly(roots).real


def fit_sweep(
    sweep: MeasuredSweep,
    poles: int | None = None,
    zeros: int | None = None,
    *,
    delay: bool = False,
    band: tuple[float, float] | None = None,
) -> SweepFit:
    r"""Fit a transfer function to a frequency sweep.

    Parameters
    ----------
    sweep : MeasuredSweep
        As `read_sweep` returns it.
    poles, zeros : int, optional
        How many. A count that is left out is chosen: the smallest that the points support, up to
        six poles. An unstable pole, or a peak that no point shows, needs strong evidence.
    delay : bool
        Fit a dead time too.
    band : (low, high), optional
        Use only the points between these frequencies, in rad/s.

    Returns
    -------
    SweepFit
        The `system`, and how well it fits. `adequate` is True if the residuals look like noise.

    Examples
    --------
    >>> rows = [f"{w},{1 / np.hypot(1, w)},{-np.degrees(np.arctan(w))}" for w in range(1, 20)]
    >>> text = "\n".join(["w (rad/s),gain (ratio),phase (deg)", *rows])
    >>> ctl.fit_sweep(ctl.read_sweep(text.encode()), poles=1, zeros=0).system.poles().real.round(3)
    array([-1.])
    """
    if not isinstance(sweep, MeasuredSweep):
        raise ValueError("Fit what read_sweep gives, as in fit_sweep(read_sweep(path)).")
    if delay and sweep.phase is None:
        raise ValueError("Dead time shows only in the phase, and this sweep has none.")
    if band is not None and np.shape(band) != (2,):
        raise ValueError("Give band= as two frequencies in rad/s, such as (1, 100).")
    low, high = band or (0, math.inf)
    rows = np.flatnonzero((sweep.w >= low) & (sweep.w <= high))
    w, gain = sweep.w[rows], sweep.gain[rows]
    orders = _orders(poles, zeros, len(np.unique(w)))
    phase = np.radians(_minimum_phase(w, gain) if sweep.phase is None else sweep.phase[rows])
    centre, level = math.sqrt(w[0] * w[-1]), math.exp(np.log(gain).mean())
    whole = _Problem(1j * w / centre, gain / level * np.exp(1j * phase), sweep.phase is not None)
    few = np.arange(len(w))
    if len(w) > _MOST_POINTS:
        marks = np.searchsorted(w, np.geomspace(w[0], w[-1], _MOST_POINTS)).clip(0, len(w) - 1)
        few = np.union1d(marks, few[:: len(w) // 100])
    problem = _Problem(whole.s[few], whole.value[few], whole.phased)
    longest = (max(phase[0] - phase[-1], 0) + 0.3) * centre / w[-1]
    delays = np.linspace(0, longest, 9 + min(int(longest * w[-1] / centre), 16)) if delay else [0.0]
    fits = [problem.fit(n, m, list(delays)) for n, m in orders]
    chosen = problem.simplest(fits, delay) if len(fits) > 1 else fits[0]
    strays = problem.strays(chosen, delay)
    problem = problem.without(strays)
    # Converged in full, so that the digits shown do not depend on where a solver happens to stop.
    model = problem.tamed(problem.refined(chosen, delay, 1e-13))
    num, den = (c / centre ** np.arange(len(c) - 1.0, -1, -1) for c in model[:2])
    roots = [np.roots(c).astype(complex) * centre for c in model[:2]]
    lag = float(model.delay / centre)
    errors = whole.errors(model)
    misses = list(_misses(w, errors, few[strays]))
    notes = _cautions(roots[0], roots[1], whole.unseen(model.den) * centre, delay, whole.phased)
    return SweepFit(
        sweep, system(level * num / den[0], den / den[0], lag), roots[0], roots[1], lag, w,
        errors, (*notes, *misses), not misses,
    )  # fmt: skip


def _orders(poles: int | None, zeros: int | None, points: int) -> list[tuple[int, int]]:
    if poles not in (None, *range(1, MAX_POLES + 1)) or zeros not in (
        None,
        *range(int(poles or MAX_POLES) + 1),
    ):
        raise ValueError(f"Give poles= from 1 to {MAX_POLES}, and zeros= from 0 to as many.")
    counts = [int(poles)] if poles else range(1, max(_AUTOMATIC_POLES, int(zeros or 0)) + 1)
    orders = [(n, m) for n in counts for m in range(n + 1) if zeros in (None, m)]
    orders = [(n, m) for n, m in orders if n + m + 2 <= points]
    if not orders:
        raise ValueError(
            f"There are {points} frequencies to fit, too few for this model. Lower poles= or "
            "zeros=, or widen band=."
        )
    return orders


def _minimum_phase(w: Array, gain: Array) -> Array:
    """Bode's rule of thumb: 90 degrees for each unit of the gain's slope."""
    x, y = np.log(w), np.log(gain)
    above, below = np.minimum(x + 0.4, x[-1]), np.maximum(x - 0.4, x[0])
    return 90 * (np.interp(above, x, y) - np.interp(below, x, y)) / (above - below)


def _misses(w: Array, errors: Array, strays: Array) -> Iterator[str]:
    """How the residuals differ from noise, if they do."""
    if len(strays):
        places = " and ".join(number(x, "", 3) for x in w[strays])
        yield (
            f"Left out of the fit: the reading at {places} rad/s, far from the curve through the "
            "rest. Measure again there, at closer frequencies, in case it is a narrow resonance."
        )
    errors = np.delete(errors, strays)
    if not all(sweep_noise(part).explains(part) for part in (errors.real, errors.imag)):
        much = "much of this sweep" if np.mean(np.abs(errors) ** 2) > 0.04 else "something"
        yield (
            f"The model misses {much}: its residuals have a pattern, and are not just noise. "
            "Look at them, and try more poles or a narrower band=."
        )


def _cautions(
    zeros: Array, poles: Array, unseen: Array, delayed: bool, phased: bool
) -> tuple[str, ...]:
    peaks = " and ".join(number(pole.imag, "", 3) for pole in unseen)
    cautions = {
        "The model is unstable. If the plant is not, try fewer poles.": np.any(poles.real > 0),
        "A zero in the right half-plane may stand in for dead time. Try delay=True.": (
            np.any(zeros.real > 0) and not delayed
        ),
        "With no phase measured, the plant was taken as stable and minimum phase.": not phased,
        f"No point shows the top of the resonance at {peaks} rad/s, so its height is unsure. "
        "Measure there.": len(unseen) > 0,
    }
    return tuple(text for text, applies in cautions.items() if applies)

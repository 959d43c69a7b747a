"""Random sampled loops, and what arithmetic of 100 digits or more says of them.

The reference sums partial fractions, which the toolkit does not. To try more loops than the suite
does, run this file with a first seed and a count.
"""

import math
import sys

import control
import mpmath as mp
import numpy as np
from scipy.optimize import brentq

import ctlteach as ctl

DIGITS = 100
TOLERANCE = 1e-3


def product(roots):
    coeffs = np.array([mp.mpf(1)])
    for root in roots:
        coeffs = np.convolve(coeffs, np.array([mp.mpf(1), -root]))
    return coeffs


def refined(coeffs, guesses):
    """Every root, by Aberth's iteration; the sum of the roots shows that none was found twice."""
    coeffs = list(coeffs)
    roots = [mp.mpc(z) + mp.mpc(1, 2) * 1e-13 * (k + 1) for k, z in enumerate(guesses)]
    for _ in range(200):
        worst = 0
        for k, z in enumerate(roots):
            value, slope = mp.polyval(coeffs, z, derivative=True)
            step = value / (slope - value * sum(1 / (z - x) for x in roots if x is not z))
            roots[k], worst = z - step, max(worst, abs(step))
        if worst < 1e-22:
            break
    assert len(roots) == len(coeffs) - 1 and abs(sum(roots) + coeffs[1] / coeffs[0]) < 1e-15
    return roots


class Case:
    """A held plant, perhaps with dead time, under a Tustin controller. The order is at most 10."""

    def __init__(self, seed):
        rng = np.random.RandomState(seed)

        def roots(count, unstable):
            found = []
            while len(found) < count:
                size, side = 10 ** rng.uniform(-1.2, 1.3), 1 if rng.rand() < unstable else -1
                if count - len(found) > 1 and rng.rand() < 0.35:
                    root = size * np.exp(1j * math.acos(side * rng.uniform(0.05, 0.95)))
                    found += [root, root.conjugate()]
                else:
                    found.append(side * size)
            return found

        self.integrators = rng.choice([0, 0, 1, 1, 2])
        self.poles = roots(rng.randint(1, 9 - self.integrators + 1), 0.03)
        self.zeros = roots(rng.randint(0, len(self.poles) + self.integrators), 0.1)
        self.dt = 2 * math.pi / 10 ** rng.uniform(1, 4)
        self.samples = rng.choice([0, 0, 0, rng.randint(1, 4), rng.uniform(0, 3)])
        self.lead = 10 ** rng.uniform(-1, 0), 10 ** rng.uniform(0, 1)
        num = np.atleast_1d(np.poly(self.zeros).real)
        den = np.append(np.poly(self.poles).real, np.zeros(self.integrators))
        controller = ctl.system([1, self.lead[0]], [1, self.lead[1]])
        # The loop crosses over near 1 rad/s.
        self.gain = float(1 / abs(np.polyval(num, 1j) / np.polyval(den, 1j) * controller(1j)))
        plant = ctl.system(self.gain * num, den, self.samples * self.dt)
        if not self.samples and rng.rand() < 0.3:
            held = control.c2d(control.ss(plant), self.dt)
        else:
            held = ctl.discretise(plant, self.dt, "zoh")
        self.held, self.loop = held, ctl.discretise(controller, self.dt) * held

    def _from_matrices(self):
        """The matrices as given: the smallest entries of python-control's hold are inexact."""
        A, B, C = (np.vectorize(mp.mpf)(m) for m in (self.held.A, self.held.B, self.held.C))
        identity = np.eye(len(A), dtype=int)
        num, den, adjugate = [mp.mpf(0)], [mp.mpf(1)], identity
        for k in range(1, len(A) + 1):
            num.append((C @ adjugate @ B).item())
            adjugate = A @ adjugate
            den.append(-np.trace(adjugate) / k)
            adjugate = adjugate + identity * den[-1]
        return np.array(num), np.array(den)

    def _from_residues(self):
        """Integrators are poles at a distance of 1e-25."""
        dt, lag = mp.mpf(self.dt), math.ceil(self.samples)
        poles = [mp.mpc(p) for p in self.poles]
        poles += [mp.mpf(-1e-25) * (k + 1) for k in range(self.integrators)]
        mapped, num = [mp.exp(p * dt) for p in [*poles, 0]], 0
        for k, p in enumerate([*poles, mp.mpf(0)]):
            residue = self.gain * mp.fprod(p - z for z in self.zeros)
            residue /= mp.fprod(p - q for j, q in enumerate([*poles, 0]) if j != k)
            early = mp.exp(p * dt * (lag - mp.mpf(float(self.samples))))
            num = num + product(mapped[:k] + mapped[k + 1 :]) * (residue * early)
        return num, np.append(product(mapped[:-1]), [mp.mpf(0)] * lag)

    def exact(self):
        """The loop's numerator and denominator in z."""
        dt, given = mp.mpf(self.dt), isinstance(self.held, control.StateSpace)
        num, den = self._from_matrices() if given else self._from_residues()
        sides = (
            np.convolve(side, np.array([2 / dt + a, a - 2 / dt]))
            for side, a in zip((num, den), self.lead, strict=True)
        )
        num, den = ([mp.re(c) for c in side] for side in sides)
        return [mp.mpf(0)] * (len(den) - len(num)) + num, den


@mp.workdps(DIGITS + 50)
def _exact(case):
    return case.exact()


@mp.workdps(DIGITS)
def disagreements(seed):
    case, wrong = Case(seed), []
    (num, den), dt, L = _exact(case), case.dt, case.loop

    def check(name, ours, right, least=0.0):
        if not abs(ours - right) <= TOLERANCE * max(abs(right), least):
            wrong.append(f"{name}: {ours} for {right}")

    def at(z):
        return mp.polyval(num, z) / mp.polyval(den, z)

    def response(w):
        return complex(at(mp.expj(w * dt)))

    report, closed = ctl.loop_report(L), ctl.feedback(L)
    characteristic = [a + b for a, b in zip(num, den, strict=True)]
    poles = refined(characteristic, closed.poles())
    check("unstable poles", report.closed_loop_rhp, sum(abs(p) > 1 for p in poles))
    check("verdict", report.stable, all(abs(p) < 1 for p in poles))
    for ours, right in zip(closed.poles(), poles, strict=True):
        check("pole", ours - 1, complex(right - 1))
    check("type", report.system_type, case.integrators)
    constant = float(at(1 + mp.mpf(1e-15)) * (1e-15 / dt) ** case.integrators)
    check("error constant", report.error_constant, constant)

    for w, margin in report.gain_crossovers:
        check("gain crossover", -np.exp(1j * math.radians(margin)), response(w))
    for w, margin in report.phase_crossovers:
        check("phase crossover", -1 / margin, response(w or 1e-12))
    grid = np.geomspace(1e-2, 0.999 * math.pi / dt, 70)
    values = np.array([response(w) for w in grid])
    turns = np.diff(values.imag > 0) & (values.real[1:] < 0) & (values.real[:-1] < 0)
    for name, marks, part, found in (
        ("gain", np.diff(abs(values) > 1), lambda v: abs(v) - 1, report.gain_crossovers),
        ("phase", turns, lambda v: v.imag, report.phase_crossovers),
    ):
        for k in np.flatnonzero(marks):
            w = brentq(lambda w, part=part: part(response(w)), grid[k], grid[k + 1], rtol=1e-6)
            if name == "gain" or response(w).real < 0:
                nearest = min((x for x, _ in found), key=lambda x: abs(x - w), default=0)
                check(f"missing {name} crossover", nearest, w)

    def slope(x):
        """Zero where dK/dz is."""
        (n, dn), (d, dd) = (mp.polyval(p, mp.mpf(x), derivative=True) for p in (num, den))
        return dn * d - n * dd

    locus = ctl.locus_report(L)
    real = [(z.real, gain) for z, gain in locus.breakaways if not z.imag]
    for z, gain in real:
        near = TOLERANCE * min(abs(z - 1), abs(z), abs(z + 1))
        check("breakaway", slope(z - near) * slope(z + near) < 0, True)
        check("breakaway gain", gain, float(-1 / at(mp.mpf(z))))
    for low, high in locus.real_axis_segments:
        if math.isfinite(high - low) and high - low > 1e-12 and min(abs(low), abs(high)) > 1e-9:
            gap = max(1e-6 * min(high - low, abs(low), abs(high)), 1e-13 * max(abs(low), abs(high)))
            odd = slope(low + gap) * slope(high - gap) < 0
            # The slope changes sign at the double poles within a segment too.
            doubles = [1] * int(case.integrators == 2) + [0] * (math.ceil(case.samples) == 2)
            count = sum(low < z < high for z in [*doubles, *(z for z, _ in real)])
            check("breakaways in a segment", count % 2, odd)

    if report.stable and all(abs(p) < 1 for p in poles):
        _check_step(case, check, closed, num, characteristic, poles, constant)
    return wrong


def _check_step(case, check, closed, num, characteristic, poles, constant):
    dt, final = case.dt, float(sum(num) / sum(characteristic))
    slopes = [mp.polyval(characteristic, p, derivative=True)[1] for p in poles]
    sizes = [mp.polyval(num, p) / (slope * (p - 1)) for p, slope in zip(poles, slopes, strict=True)]
    # Poles near z = 0 have huge terms that cancel, and are gone within a few samples.
    slow = [
        (complex(c), complex(mp.log(p))) for c, p in zip(sizes, poles, strict=True) if abs(p) > 0.01
    ]
    end = max(math.log(max(abs(c / final), 1e-5) * 1e5) / -rate.real for c, rate in slow) + 30
    index = np.unique(np.rint(np.append(np.linspace(0, end, 20_000), np.geomspace(1, end, 20_000))))
    first = [
        float(mp.re(sum(c * p**k for c, p in zip(sizes, poles, strict=True)))) for k in range(16)
    ]

    def exact(k):
        tail = sum(c * np.exp(rate * k) for c, rate in slow).real
        return 1 + np.where(k < 16, np.array(first)[np.minimum(k, 15).astype(int)], tail) / final

    loop, step = ctl.Loop(case.loop), ctl.step_report(closed)
    check("final value", step.final_value, final)
    check("error", loop.steady_error(case.integrators), 1 / (constant + (not case.integrators)))
    # The samples round each reported time are added, so that the reference can place it exactly.
    marks = np.rint(np.array([step.settling_time, step.peak_time or 0]) / dt)
    index = np.union1d(index, (marks[:, None] + np.arange(-300, 300)).clip(0))
    y = exact(index)
    check(
        "response",
        np.abs(ctl.step_response(closed, dt * index[::97]) / final - y[::97]).max(),
        0,
        1e-3,
    )
    check("overshoot", step.overshoot_pct, 100 * max(y.max() - 1, 0), 1)
    check(
        "settling time", step.settling_time, dt * index[np.flatnonzero(abs(y - 1) > 0.01)[-1] + 1]
    )
    passages = []
    for level in (0.1, 0.9):
        k = int(np.argmax(y >= level))
        fine = np.arange(index[max(k - 1, 0)], index[k] + 1)
        passages.append(dt * fine[np.argmax(exact(fine) >= level)])
    check("rise time", step.rise_time, passages[1] - passages[0], dt)
    measured = ctl.Specs(overshoot_pct=1, damping=1).check(loop).outcomes
    check("specified overshoot", measured[0].measured, step.overshoot_pct, 1)
    check(
        "damping", measured[1].measured, min(float(-mp.log(p).real / abs(mp.log(p))) for p in poles)
    )


if __name__ == "__main__":
    start, count = map(int, sys.argv[1:])
    for seed in range(start, start + count):
        try:
            print(seed, *disagreements(seed), sep="; ", flush=True)
        except (ValueError, AssertionError, ArithmeticError) as error:
            print(seed, repr(error), sep="; ", flush=True)

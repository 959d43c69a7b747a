"""Judge and time `tune` on seeded plants: python benchmarks/tuning.py [plants] [form ...]

PI under a limit on Ms is set beside a dense search that shares no code with the package. For
every form, limits are then drawn 5 % outside the figures of a known controller, so that they can
be met. Times are processor times.
"""

import statistics
import sys
import time
from typing import NamedTuple

import numpy as np

import ctlteach as ctl
from ctlteach.analysis.specs import KINDS

KINDS_OF_PLANT = ("lags", "dead time", "integrator", "inverse response", "unstable", "resonant")
FORMS = ("PI", "PID", "lead", "lag", "lead-lag")


class Plant(NamedTuple):
    """gain (num/den)(s/pace) exp(-delay s/pace): the dense search works at gain 1 and pace 1."""

    kind: str
    num: np.ndarray
    den: np.ndarray
    delay: float
    gain: float
    pace: float
    ms: float

    @property
    def system(self):
        num, den = (p / self.pace ** np.arange(len(p))[::-1] for p in (self.num, self.den))
        return ctl.system(self.gain * num, den, self.delay / self.pace)


def seeded_plant(seed):
    rng = np.random.default_rng(seed)
    kind = KINDS_OF_PLANT[seed % len(KINDS_OF_PLANT)]
    late = kind == "dead time" or (kind != "lags" and rng.random() < 0.5)
    delay = late * 10 ** rng.uniform(-1.5, 1 if kind == "dead time" else 0)
    lags = 10 ** rng.uniform(-1.5, 0, rng.integers(0 if late else 1, 4))
    num, den, ms = np.ones(1), np.ones(2), rng.choice([1.2, 1.4, 1.6, 2.0])
    if kind == "integrator":
        den = np.array([1.0, 0])
    elif kind == "inverse response":
        num = np.array([-(10 ** rng.uniform(-1, 0.7)), 1])
    elif kind == "unstable":
        den, ms = np.array([1.0, -1]), rng.choice([2.0, 2.5, 3.0])
        lags, delay = lags / 10, delay / 6
    elif kind == "resonant":
        w = 10 ** rng.uniform(-0.3, 1)
        den = np.convolve(den, [1 / w**2, 2 * 10 ** rng.uniform(-1.7, -0.4) / w, 1])
    for lag in lags:
        den = np.convolve(den, [lag, 1])
    gain = rng.choice([-1, 1]) * 10 ** rng.uniform(-4, 4)
    return Plant(kind, num, den, delay, gain, 10 ** rng.uniform(-4, 4), float(ms))


def densest_ki(plant):
    """The largest kI of a stable PI loop within the limit on Ms; 0 if the search finds none.

    At one kP and one frequency, the limit forbids an interval of kI. Between those intervals
    stability cannot change, so one test of the characteristic function settles each gap.
    """
    w = np.geomspace(1e-4, 1e4, 12_000)
    top, bottom = (
        np.polyval(plant.num, 1j * w) * np.exp(-1j * w * plant.delay),
        np.polyval(plant.den, 1j * w),
    )
    inverse = bottom / top
    radius = np.abs(inverse) / plant.ms

    def stable(kp, ki):
        angle = np.unwrap(np.angle(1j * w * bottom + (1j * w * kp + ki) * top))
        return abs(angle[-1] - angle[0] - len(plant.den) * np.pi / 2) < 1.5

    def largest(kp):
        room = radius**2 - (kp + inverse.real) ** 2
        # Further up, the grid cannot follow the phase of the dead time.
        forbidden = (room > 0) & (w * plant.delay < 200)
        edges = np.flatnonzero(np.diff(forbidden, prepend=False, append=False)).reshape(-1, 2)
        half = np.sqrt(room.clip(0))
        lows, highs = w * (inverse.imag - half), w * (inverse.imag + half)
        best, reached = 0.0, 0.0
        for low, high in sorted((lows[a:b].min(), highs[a:b].max()) for a, b in edges):
            if low > reached and low < 1e5 and stable(kp, (low + reached) / 2):
                best = low
            reached = max(reached, high)
            if reached > 1e5:
                break
        return best

    gains = np.concatenate([-np.geomspace(3, 1e-3, 50), np.geomspace(1e-3, 1e3, 300)])
    for _ in range(3):
        found = [largest(kp) for kp in gains]
        k = int(np.argmax(found))
        gains = np.linspace(gains[max(k - 1, 0)], gains[min(k + 1, len(gains) - 1)], 21)
    return max(found) * plant.pace / abs(plant.gain)


def integral_gain(controller):
    return abs(controller.num[0][0][-1] / controller.den[0][0][-2])


def known_loop(plant, form, rng):
    """A loop with a random controller of this form, and Ms under 2.5; None if none turns up."""
    G, s = plant.system, ctl.system("s")
    for _ in range(300):
        w = plant.pace * 10 ** rng.uniform(-1.5, 1.3)
        C = 1
        if form.startswith("PI"):
            ti = 10 ** rng.uniform(-0.3, 1.2) / w
            C = ctl.PID(1, ti, (form == "PID") * ti * rng.uniform(0.03, 0.3)).system
        if "lead" in form:
            root, centre = np.sqrt(rng.uniform(2, 15)), w * 2 ** rng.uniform(-1, 1)
            C = C * (s + centre / root) / (s + centre * root)
        if "lag" in form:
            zero = w / rng.uniform(3, 20)
            C = C * (s + zero) / (s + zero / rng.uniform(2, 15))
        size = ctl.frequency_response(G * C, w)[0][0]
        loop = ctl.Loop(G, C * (np.sign(plant.gain) / size))
        if loop.report.stable and 1.15 < loop.report.ms < 2.5:
            return loop
    return None


def feasible_specs(loop, rng, slack=1.05):
    """Three to five limits, of any kinds, that this loop meets with little to spare."""
    w = loop.report.crossover
    trial = dict.fromkeys(KINDS, 1.0)
    trial |= {"low_attenuation": (w / 5, 1.0), "high_attenuation": (5 * w, 1.0)}
    limits, count = {}, rng.integers(3, 6)
    for name in rng.permutation(list(trial)).tolist():
        outcome = ctl.Specs(**{name: trial[name]}).check(loop).outcomes[0]
        if outcome.measured is None or np.isinf(outcome.measured):
            continue
        if outcome.measured or name in ("overshoot_pct", "step_error", "load_error"):
            limit = outcome.measured * slack ** (1 if outcome.sense == "≤" else -1)
            limits[name] = (trial[name][0], limit) if name.endswith("attenuation") else limit
        if len(limits) == count:
            break
    return ctl.Specs(**limits)


def timed(*arguments):
    start = time.process_time()
    return ctl.tune(*arguments), time.process_time() - start


def times(seconds):
    return f"median {statistics.median(seconds):.2f} s, worst {max(seconds):.2f} s"


def against_dense_search(count):
    seconds, shortfalls, met = [], [], 0
    for seed in range(count):
        plant = seeded_plant(seed)
        tuned, spent = timed(plant.system, ctl.Specs(ms=plant.ms), "PI")
        seconds.append(spent)
        met += tuned.met
        if best := densest_ki(plant):
            shortfalls.append(1 - tuned.met * integral_gain(tuned.controller) / best)
            if abs(shortfalls[-1]) > 0.02:
                print(f"  seed {seed} ({plant.kind}): short by {shortfalls[-1]:.1%}")
    print(
        f"PI under Ms: {met} of {count} met (dense search: {len(shortfalls)}); "
        f"kI short by {min(shortfalls):.2%} to {max(shortfalls):.2%}; {times(seconds)}"
    )


def against_known_controllers(count, form):
    seconds, met = [], 0
    for seed in range(count):
        plant, rng = seeded_plant(seed), np.random.default_rng([seed, FORMS.index(form)])
        if loop := known_loop(plant, form, rng):
            specs = feasible_specs(loop, rng)
            tuned, spent = timed(plant.system, specs, form)
            seconds.append(spent)
            met += tuned.met
            if not tuned.met:
                print(f"  seed {seed} ({plant.kind}): missed {', '.join(specs.given())}")
    print(f"{form} under mixed limits: {met} of {len(seconds)} met; {times(seconds)}")


if __name__ == "__main__":
    plants = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    for part in sys.argv[2:] or ("Ms", *FORMS):
        against_dense_search(plants) if part == "Ms" else against_known_controllers(plants, part)

"""Two simulated records for practice, written the way a logger and an analyser would write them."""

import numpy as np

from ctlteach.measured.files import Upload
from ctlteach.models.typeset import decibels


def simulated_heater() -> Upload:
    """A step test of 0.8 exp(-6s)/((90s + 1)(15s + 1)), in °C per %, with noise and two faults."""
    t = np.arange(0.0, 602, 2)
    age = np.maximum(t - 40 - 6, 0)
    rise = 1 - (90 * np.exp(-age / 90) - 15 * np.exp(-age / 15)) / 75
    # RandomState, unlike the newer generators, promises the same numbers in every version.
    y = 37 + 0.8 * 30 * rise + np.random.RandomState(1).normal(0, 0.08, len(t))
    y[[130, 215]] = 85, 9.9e37
    rows = [f"{a:g};{50 if a >= 40 else 20};{b:.4g}" for a, b in zip(t, y, strict=True)]
    head = ["# SIMULATED heater step test: not a measurement", "Time;Heater;Temperature", "s;%;°C"]
    return Upload("simulated_heater.csv", "\n".join([*head, *rows, ""]).replace(".", ",").encode())


def simulated_servo() -> Upload:
    """A sweep of 20/(s(0.2s + 1)) with a resonance at 120 rad/s, of damping 0.05, and noise."""
    hertz = np.union1d(np.geomspace(0.1, 60, 36), np.linspace(16, 22.5, 14))
    s = 2j * np.pi * hertz
    value = 20 / (s * (0.2 * s + 1) * ((s / 120) ** 2 + 0.1 * s / 120 + 1))
    value *= np.exp(np.array([1, 1j]) @ np.random.RandomState(2).normal(0, 0.02, (2, len(s))))
    rows = [
        f"{f:.5g},{decibels(abs(g)):.2f},{np.angle(g, deg=True):.1f}"
        for f, g in zip(hertz, value, strict=True)
    ]
    head = ["# SIMULATED servo sweep: not a measurement", "Frequency (Hz),Gain (dB),Phase (deg)"]
    return Upload("simulated_servo.csv", "\n".join([*head, *rows, ""]).encode())

"""A sinusoid, its samples, and the slower one that they cannot be told from."""

import math

import numpy as np

from ctlteach.analysis.sampled import alias
from ctlteach.explorers.controls import Slider, Toggle
from ctlteach.explorers.engine import Explorer
from ctlteach.models.typeset import number
from ctlteach.views.scene import Axis, Curve, Handle, Markers, Readout, Scene, box

_SHOWN = 0.2
_HIGHEST = 120


def aliasing_explorer(*, signal: float = 60, rate: float = 50) -> Explorer:
    """A hum of `signal` Hz, sampled at `rate` Hz, with or without a first-order prefilter."""
    controls = {
        "signal": Slider(1, _HIGHEST, signal, step=0.5, label="Signal", unit="Hz"),
        "rate": Slider(20, 300, rate, step=1.0, label="Sample rate", unit="Hz"),
        "filtered": Toggle(label="Prefilter"),
        "corner": Slider(
            1,
            100,
            20,
            log=True,
            label="Break frequency",
            unit="Hz",
            shown=lambda filtered: filtered,
        ),
    }
    return Explorer(
        _passed, controls, [_waves, _folding], readouts=_readouts, title="Aliasing", layout="AAB"
    )


def _passed(signal: float, filtered: bool, corner: float) -> complex:
    """The hum's phasor where it meets the sampler."""
    return 1 / (1 + 1j * signal / corner) if filtered else 1 + 0j


def _waves(phasor: complex, signal: float, rate: float) -> Scene:
    def wave(frequency: float, t: np.ndarray) -> np.ndarray:
        return (phasor * np.exp(2j * np.pi * frequency * t)).real

    t, ticks = np.linspace(0, _SHOWN, 800), np.arange(int(_SHOWN * rate) + 1) / rate
    items = [
        Curve(t, wave(signal, t), "noise", "signal"),
        Curve(t, wave(math.remainder(signal, rate), t), "output", "what the computer sees"),
    ]
    samples = Markers(ticks, wave(signal, ticks), "dot", "effort", "samples")
    y = Axis("Signal", "", -1.15, 1.15)
    return Scene("At the sampler", Axis("Time", "s", 0, _SHOWN), y, [*items, samples])


def _folding(_: complex, signal: float, rate: float) -> Scene:
    corners = np.arange(math.ceil(2 * _HIGHEST / rate) + 1) * rate / 2
    top = min(rate / 2, _HIGHEST)
    items = (
        box(rate / 2, 1e4, -1e4, 1e4),
        Curve(corners, [alias(f, rate) for f in corners]),
        Handle(signal, alias(signal, rate), "signal", lambda x, _: {"signal": x}),
    )
    x, y = Axis("True", "Hz", 0, _HIGHEST), Axis("Apparent", "Hz", 0, 1.15 * top)
    return Scene("Folding", x, y, items)


def _readouts(phasor: complex, signal: float, rate: float) -> list[Readout]:
    return [
        Readout("Nyquist frequency", number(rate / 2, "Hz")),
        Readout("Seen at", number(alias(signal, rate), "Hz"), signal < rate / 2),
        Readout("Amplitude", number(abs(phasor), digits=3)),
    ]

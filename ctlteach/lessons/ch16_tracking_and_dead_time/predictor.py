"""O. J. M. Smith's predictor (1957), run against a plant that may differ from its model."""

import math

import numpy as np

from ctlteach.analysis.diagram import Block
from ctlteach.analysis.simulation import Run, Signal, driven, given, run
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import System, as_transfer
from ctlteach.models.transfer import Transfer

_MAX_FREQUENCIES = 400_000


class SmithPredictor:
    """`controller` was designed for `model` without its dead time.

    The loop is worked in the equivalent form u = Q (r - (y - model u)), with Q = C/(1 + C G).
    """

    def __init__(self, controller: System, model: System) -> None:
        law, self._model = as_transfer(controller), _stable(model, "model")
        law.require_proper("The controller", "it cannot be built")
        loop = law * Transfer(self._model.num, self._model.den)
        closed = loop.characteristic
        self._effort = Transfer(np.convolve(law.num, self._model.den), closed)
        if np.any(self._effort.poles.real >= 0):
            raise ValueError(
                "The controller does not stabilise the model even without the dead time. Design "
                "that loop first."
            )

    def simulate(self, plant: System, t: Array, reference: Signal = 1, load: Signal = 0) -> Run:
        """The response from rest, on evenly spaced times; `load` adds to the plant's input."""
        blocks = driven(plant, t, load)
        predictor = {
            "r": given(reference, t, "reference"),
            "u": Block({"r": 1, "y": -1, "expected": 1}, self._effort),
            "expected": Block({"u": 1}, self._model),
        }
        return run({**blocks, **predictor}, t)

    def stabilises(self, plant: System) -> bool:
        """Nyquist's test on Q (plant - model), with both dead times exact."""
        parts = (self._effort, _stable(plant, "plant"), self._model)

        def responses(w: Array) -> list[Array]:
            s = 1j * w
            return [
                np.polyval(p.num, s) / np.polyval(p.den, s) * np.exp(-p.delay * s) for p in parts
            ]

        poles = np.concatenate([part.poles for part in parts])
        w = np.geomspace(np.abs(poles).min() / 1e3, np.abs(poles).max() * 1e6, 1200)
        peaks = poles.imag[:, None] + poles.real[:, None] * np.linspace(-4, 4, 17)
        w = np.union1d(w, np.abs(peaks))
        q, actual, modelled = responses(w)
        # Once the gain has fallen for good, the curve can no longer go round -1.
        large = w[np.abs(q) * (np.abs(actual) + np.abs(modelled)) > 0.7]
        top = 1.1 * large.max(initial=0)
        count = math.ceil(30 * top * max(part.delay for part in parts)) + 2
        if count > _MAX_FREQUENCIES:
            raise ValueError("The loop is far too fast for this dead time. Slow the controller.")
        q, actual, modelled = responses(np.union1d(w[w < top], np.linspace(0, top, count)))
        difference = 1 + q * (actual - modelled)
        turned = np.unwrap(np.angle(difference))[-1]
        return bool(difference[0].real > 0 and abs(turned) < math.pi)


def _stable(sys: System, name: str) -> Transfer:
    model = as_transfer(sys)
    if model.dt or model.relative_degree < 1 or np.any(model.poles.real >= 0):
        raise ValueError(
            f"A Smith predictor needs a stable, continuous {name} with more poles than zeros. "
            "It cancels those poles, so stabilise them first with an inner loop."
        )
    return model

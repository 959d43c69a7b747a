"""An ideal derivative in a linear loop, simulated with no filter.

A lag Q on all that enters the plant, and 1/Q on the plant, leave the output just as it was and make
every block proper. The effort is then 1/Q times the simulated one.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer

_Signals = dict[str, Array]


def hand_over_derivative(models: dict[str, Any]) -> Transfer | None:
    """Change the blocks in place and return Q; or None, if there is no need or it will not do."""
    feeding = {k: models[k] for k in ("controller", "feedforward", "inner") if k in models}
    plant, sensor = models["plant"], models.get("sensor")
    if "controller" not in feeding or not all(isinstance(x, Transfer) for x in models.values()):
        return None
    if min(block.relative_degree for name, block in feeding.items() if name != "inner") != -1:
        return None
    if plant.relative_degree < 1 + (sensor is not None and sensor.relative_degree < 0):
        return None
    roots = np.concatenate([plant.poles, *(block.zeros for block in feeding.values())])
    lag = Transfer(np.ones(1), np.array([1 / (np.abs(roots).max() or 1), 1]))
    models |= {name: block * lag for name, block in feeding.items()}
    models["plant"] = plant * Transfer(lag.den, lag.num)
    return lag


def with_true_effort(
    at: Callable[[Array], _Signals], t: Array, step: float, lag: Transfer
) -> _Signals:
    """The signals at the times `t`, with the lag taken off the effort and any impulse left out."""
    around = np.maximum(t + step * np.arange(-2, 3)[:, None], 0)
    times, places = np.unique(around, return_inverse=True)
    places, signals = places.reshape(around.shape), at(times)
    slopes = np.diff(signals["u"][places], axis=0) / step
    before, after = slopes[1] - slopes[0], slopes[3] - slopes[2]
    # The slope is taken on the smoother side, so that it never spans a jump.
    backward = (np.abs(before) < np.abs(after)) & (t >= 2 * step)
    slope = np.where(backward, slopes[1] + before / 2, slopes[2] - after / 2)
    wanted = {name: values[places[2]] for name, values in signals.items()}
    effort = wanted["u"] + lag.den[0] * slope
    return wanted | {"u": effort, "demand": effort}

"""A sampled system's difference equation, run in a form that keeps its digits."""

import math
from functools import cached_property

import numpy as np
from scipy import linalg, signal

from ctlteach.analysis.propagation import Powers, sections
from ctlteach.models.polynomial import Array, pad
from ctlteach.models.statespace import realise
from ctlteach.models.transfer import Transfer

MOST_STEPS = 4_000_000
# Beyond this many samples it is quicker to jump, by powers of a matrix.
_WORTH_JUMPING = 20_000
_RUNAWAY = 1e80


class Recursion:
    """A proper sampled system. A response that runs away is frozen before it overflows."""

    def __init__(self, model: Transfer) -> None:
        model.require_proper("The sampled system", "it would need future samples")
        model.require_digits()
        self.model, self.form = model, model.form

    @cached_property
    def roots(self) -> tuple[Array, Array]:
        """Zeros and poles apart from a long delay, as distances from z = 1, nearest first."""
        zeros, poles = (
            roots[: len(p) - 1] - 1
            for roots, p in zip((self.model.zeros, self.model.poles), self.form.core, strict=True)
        )
        return zeros[np.argsort(np.abs(zeros))], poles[np.argsort(np.abs(poles))]

    def __call__(self, u: Array) -> Array:
        """The output samples for these input samples, from rest."""
        if not self.form.is_series:
            return self._in_blocks(u)
        growth = math.log(np.abs(1 + self.roots[1]).max(initial=1))
        y = u[: int(200 / growth) + 1] if growth else u
        if self.form.is_crowded:
            zeros, poles = self.roots
            for k, pole in enumerate(poles):
                y = signal.lfilter(
                    [1, -1 - zeros[k]] if k < len(zeros) else [0, 1], [1, -1 - pole], y
                )
            y = self.model.gain * y.real
        else:
            num, den = (self.form.rounded(p) for p in self.form.core)
            y = signal.lfilter(pad(num, len(den)), den, y)
        return np.concatenate([np.zeros(self.form.lag), y, np.full(len(u) - len(y), y[-1])])[
            : len(u)
        ]

    def step_at(self, index: Array) -> Array:
        """The unit-step response at these sample numbers."""
        count = int(index.max(initial=0)) + 1
        if self.form.is_series and count > _WORTH_JUMPING:
            powers, output = self._cascade
            since = index - self.form.lag
            return (powers(np.maximum(since, 0)) @ output).real * (since >= 0)
        require_samples(count)
        return self(np.ones(count))[index]

    @cached_property
    def _cascade(self) -> tuple[Powers, Array]:
        A, output = sections(self.model.gain, *self.roots)
        identity = np.eye(len(A), dtype=complex)
        return Powers(identity + A, identity[0]), output

    def _in_blocks(self, u: Array) -> Array:
        """With a long delay in a loop, a stretch of samples depends only on earlier stretches."""
        top, ((_, den), *fed_back) = self.form.terms("delta")
        A, B, C, D = realise([p for _, p in top + fed_back], den, 1.0)
        size = min([128, *(lag for lag, _ in fed_back)])
        powers = [np.eye(len(A))]
        for _ in range(size):
            powers.append(powers[-1] + A @ powers[-1])
        free = np.einsum("pi,kij->pkj", C, np.array(powers[:-1]))
        pulses = np.column_stack([D, (free @ B)[:, :-1]])
        forced = np.array([np.tril(linalg.toeplitz(pulse)) for pulse in pulses])
        advance = np.block(
            [
                [free.reshape(len(C) * size, len(A)), forced.reshape(-1, size)],
                [powers[-1], (np.array(powers[-2::-1]) @ B).T],
            ]
        )
        room = len(u) + size + max(lag for lag, _ in top + fed_back)
        y, error, state = np.zeros(room), np.append(u, np.zeros(room - len(u))), np.zeros(len(A))
        routes = [(y, lag, 1) for lag, _ in top] + [(error, lag, -1) for lag, _ in fed_back]
        for start in range(0, len(u), size):
            result = advance @ np.concatenate([state, error[start : start + size]])
            if np.abs(result).max() > _RUNAWAY:
                y[start:] = y[start - 1]
                break
            for k, (target, lag, sign) in enumerate(routes):
                target[start + lag : start + lag + size] += sign * result[k * size : (k + 1) * size]
            state = result[len(C) * size :]
        return y[: len(u)]


def require_samples(count: float) -> None:
    if count > MOST_STEPS:
        raise ValueError(
            f"This response needs more than {MOST_STEPS:,} samples. Use a longer sample time."
        )

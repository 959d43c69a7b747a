"""Partial fractions, and the sum of exponentials that they stand for."""

import math
from typing import NamedTuple

import numpy as np

from ctlteach.models import polynomial
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import System, as_transfer


class Term(NamedTuple):
    """coeff/(s - pole)**power, or in time coeff t**(power-1) exp(pole t)/(power-1)!."""

    pole: complex
    power: int
    coeff: complex


def partial_fractions(F: System) -> tuple[Term, ...]:
    """Expand a transform in partial fractions. `explain(F, "partial fractions")` shows how.

    Parameters
    ----------
    F : system or str
        Without dead time. Common factors are cancelled, and the polynomial part of an improper
        or biproper `F` is left out.

    Returns
    -------
    tuple of Term
        Each stands for `coeff/(s - pole)**power`, from the leftmost pole to the rightmost. A
        complex pair gives two conjugate terms.

    Examples
    --------
    >>> [(term.pole.real, term.coeff.real) for term in ctl.partial_fractions("2/(s(s + 2))")]
    [(-2.0, -1.0), (0.0, 1.0)]
    """
    model = as_transfer(F)
    if model.delay:
        raise ValueError(
            "Dead time has no partial fractions. Expand F.rational, then shift in time."
        )
    zeros, poles, _ = model.reduced
    terms = expand(model.gain, zeros, poles)
    return tuple(sorted(terms, key=lambda term: (term.pole.real, term.pole.imag, term.power)))


def expand(gain: float, zeros: Array, poles: Array, upper_only: bool = False) -> list[Term]:
    terms = []
    zero_list, pole_list = zeros.tolist(), poles.tolist()
    for pole, count in polynomial.distinct(poles).items():
        if upper_only and pole.imag < 0:
            continue
        # The Taylor series about the pole of everything else, built one factor at a time.
        series = [complex(gain)] + [0j] * (count - 1)
        for zero in zero_list:
            for k in range(count - 1, 0, -1):
                series[k] = series[k] * (pole - zero) + series[k - 1]
            series[0] *= pole - zero
        for other in pole_list:
            if other != pole:
                series[0] /= pole - other
                for k in range(1, count):
                    series[k] = (series[k] - series[k - 1]) / (pole - other)
        terms += [
            Term(pole, count - k, coeff if pole.imag else complex(coeff.real))
            for k, coeff in enumerate(series)
        ]
    return terms


class Modes:
    """The time signal of partial fractions, given with one pole of each conjugate pair."""

    def __init__(self, terms: list[Term]) -> None:
        self.terms = terms
        self._poles = np.array([term.pole for term in terms], complex)
        powers = [term.power - 1 for term in terms]
        self._powers = np.array(powers)[:, None] if any(powers) else None
        sizes = {
            (pole, power): (2 if pole.imag else 1) * coeff / math.factorial(power - 1)
            for pole, power, coeff in terms
        }
        rows = [sizes]
        for _ in range(2):
            last = rows[-1]
            rows.append({(p, k): p * c + k * last.get((p, k + 1), 0) for (p, k), c in last.items()})
        self._weights = np.array([list(row.values()) for row in rows], complex).reshape(3, -1)

    def __call__(self, t: Array) -> Array:
        """Rows: the signal, its slope and its second derivative."""
        return (self._weights @ self._basis(self._poles, t)).real

    def envelope(self, t: Array) -> Array:
        return np.abs(self._weights[0]) @ self._basis(self._poles.real, t)

    def _basis(self, poles: Array, t: Array) -> Array:
        basis = np.exp(poles[:, None] * t)
        return basis if self._powers is None else basis * t**self._powers

    def sizes(self) -> list[float]:
        """How large each term gets; for one that never decays, on its own time scale."""
        return [
            abs(term.coeff) / (abs(term.pole.real) or abs(term.pole) or 1) ** (term.power - 1)
            for term in self.terms
        ]

"""Controller forms: the PID law, and the sections from which a compensator is built."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from ctlteach.models import polynomial
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import System, to_system
from ctlteach.models.transfer import Transfer, check_polynomial
from ctlteach.models.typeset import number


@dataclass(frozen=True, repr=False)
class PID:
    """The standard form kp (1 + 1/(ti s) + td s/(1 + td s/n)); times in seconds.

    The derivative is filtered so that its gain levels off at n kp. `n=math.inf` is ideal.
    """

    kp: float
    ti: float = math.inf
    td: float = 0.0
    n: float = 10.0

    def __post_init__(self) -> None:
        if not (math.isfinite(self.kp) and self.ti > 0 and 0 <= self.td < math.inf and self.n > 0):
            raise ValueError(
                "A PID law needs a finite kp, ti > 0, td >= 0 and n > 0. "
                "Leave ti out for no integral action."
            )

    @property
    def ki(self) -> float:
        return self.kp / self.ti

    @property
    def kd(self) -> float:
        return self.kp * self.td

    @cached_property
    def transfer(self) -> Transfer:
        den = polynomial.trim(np.array([self.td / self.n, 1.0]))
        num = polynomial.add(den, np.array([self.td, 0.0]))
        if math.isfinite(self.ti):
            num = polynomial.add(np.append(num, 0), den / self.ti)
            den = np.append(den, 0)
        return Transfer(polynomial.trim(self.kp * num), den)

    @property
    def system(self) -> System:
        """The law as a python-control transfer function."""
        return to_system(self.transfer)

    def __repr__(self) -> str:
        parts = [f"kp={number(self.kp)}"]
        parts += [f"ti={number(self.ti)}"] if math.isfinite(self.ti) else []
        parts += [f"td={number(self.td)}", f"n={self.n:g}"] if self.td else []
        return f"PID({', '.join(parts)})"


class Grip(NamedTuple):
    """A root by which a section can be moved."""

    kind: str
    at: complex
    moved: Callable[[complex], Section]


@dataclass(frozen=True)
class Section:
    """One factor of a compensator. Frequencies are in rad/s."""

    title: ClassVar[str]
    # Whether the fields are places in the plane, of either sign, and not frequencies.
    signed: ClassVar[bool] = False

    def __post_init__(self) -> None:
        for item in fields(self):
            value = getattr(self, item.name)
            if not abs(value) < 1e30 or not (self.signed or value > 1e-30):
                kind = "an ordinary number" if self.signed else "a positive number"
                raise ValueError(f"{self.title}: {item.name} must be {kind}, not {value}.")

    @classmethod
    def near(cls, w: float) -> Section:
        """A sensible first section for a loop that crosses over at `w`."""
        raise NotImplementedError

    def polynomials(self) -> tuple[list[float], list[float]]:
        """Numerator and denominator, each with leading coefficient 1."""
        raise NotImplementedError

    def grips(self) -> list[Grip]:
        return []

    def bode_gain(self) -> float:
        """The factor that gives the section its Bode form, with gain 1 at low frequency."""
        num, den = ([c for c in coeffs if c][-1] for coeffs in self.polynomials())
        return den / num

    def _corner(self, kind: str, name: str) -> Grip:
        now = getattr(self, name)
        return Grip(kind, complex(-now), lambda s: replace(self, **{name: max(-s.real, now / 1e3)}))


@dataclass(frozen=True)
class Zero(Section):
    """s - at"""

    at: float
    title, signed = "zero", True

    @classmethod
    def near(cls, w: float) -> Section:
        return cls(-w)

    def polynomials(self) -> tuple[list[float], list[float]]:
        return [1, -self.at], [1]

    def grips(self) -> list[Grip]:
        return [Grip("zero", complex(self.at), lambda s: Zero(s.real))]


@dataclass(frozen=True)
class Pole(Section):
    """1/(s - at)"""

    at: float
    title, signed = "pole", True

    @classmethod
    def near(cls, w: float) -> Section:
        return cls(-4 * w)

    def polynomials(self) -> tuple[list[float], list[float]]:
        return [1], [1, -self.at]

    def grips(self) -> list[Grip]:
        return [Grip("pole", complex(self.at), lambda s: Pole(s.real))]


@dataclass(frozen=True)
class ZeroPair(Section):
    """Zeros at real ± j imag."""

    real: float
    imag: float
    title, signed = "zero pair", True

    @classmethod
    def near(cls, w: float) -> Section:
        return cls(-w, w)

    def polynomials(self) -> tuple[list[float], list[float]]:
        return [1, -2 * self.real, self.real**2 + self.imag**2], [1]

    def grips(self) -> list[Grip]:
        return [
            Grip("zero", complex(self.real, self.imag), lambda s: ZeroPair(s.real, abs(s.imag)))
        ]


@dataclass(frozen=True)
class PolePair(Section):
    """Poles at real ± j imag."""

    real: float
    imag: float
    title, signed = "pole pair", True

    @classmethod
    def near(cls, w: float) -> Section:
        return cls(-4 * w, 4 * w)

    def polynomials(self) -> tuple[list[float], list[float]]:
        return [1], [1, -2 * self.real, self.real**2 + self.imag**2]

    def grips(self) -> list[Grip]:
        return [
            Grip("pole", complex(self.real, self.imag), lambda s: PolePair(s.real, abs(s.imag)))
        ]


@dataclass(frozen=True)
class Lead(Section):
    """(s + zero)/(s + pole), which leads while zero < pole."""

    zero: float
    pole: float
    title = "lead"

    @classmethod
    def near(cls, w: float) -> Section:
        return cls(w, 6 * w)

    def polynomials(self) -> tuple[list[float], list[float]]:
        return [1, self.zero], [1, self.pole]

    def grips(self) -> list[Grip]:
        return [self._corner("zero", "zero"), self._corner("pole", "pole")]


@dataclass(frozen=True)
class Lag(Lead):
    """(s + zero)/(s + pole) with zero > pole: gain zero/pole at DC and 1 at high frequency."""

    title = "lag"

    @classmethod
    def near(cls, w: float) -> Section:
        return cls(w / 10, w / 50)

    def bode_gain(self) -> float:
        return 1.0


@dataclass(frozen=True)
class Integrator(Section):
    """1/s"""

    title = "integrator"

    @classmethod
    def near(cls, w: float) -> Section:
        return cls()

    def polynomials(self) -> tuple[list[float], list[float]]:
        return [1], [1, 0]


@dataclass(frozen=True)
class PI(Section):
    """1 + zero/s"""

    zero: float
    title = "PI"

    @classmethod
    def near(cls, w: float) -> Section:
        return cls(w / 8)

    def polynomials(self) -> tuple[list[float], list[float]]:
        return [1, self.zero], [1, 0]

    def bode_gain(self) -> float:
        return 1.0

    def grips(self) -> list[Grip]:
        return [self._corner("zero", "zero")]


@dataclass(frozen=True)
class SeriesPID(Section):
    """(1 + integral/s)(1 + s/derivative)/(1 + s/rolloff): corners 1/TI, 1/TD and the filter's."""

    integral: float
    derivative: float
    rolloff: float
    title = "PID"

    @classmethod
    def near(cls, w: float) -> Section:
        return cls(w / 8, w, 10 * w)

    def polynomials(self) -> tuple[list[float], list[float]]:
        num = [1, self.integral + self.derivative, self.integral * self.derivative]
        return num, [1, self.rolloff, 0]

    def bode_gain(self) -> float:
        return self.rolloff / self.derivative

    def grips(self) -> list[Grip]:
        zeros = [self._corner("zero", name) for name in ("integral", "derivative")]
        return [*zeros, self._corner("pole", "rolloff")]


@dataclass(frozen=True)
class Notch(Section):
    """(s² + 2 zeta w s + w²)/(s + w)², whose gain dips to zeta at w."""

    w: float
    zeta: float
    title = "notch"

    @classmethod
    def near(cls, w: float) -> Section:
        return cls(8 * w, 0.1)

    def polynomials(self) -> tuple[list[float], list[float]]:
        return [1, 2 * self.zeta * self.w, self.w**2], [1, 2 * self.w, self.w**2]

    def grips(self) -> list[Grip]:
        zeta = min(self.zeta, 1)

        def moved(s: complex) -> Section:
            size = max(abs(s), self.w / 1e3)
            return Notch(size, max(-s.real / size, 1e-3))

        return [Grip("zero", self.w * complex(-zeta, math.sqrt(1 - zeta**2)), moved)]


def compensator(gain: float, sections: Sequence[Section] = (), form: str = "bode") -> Transfer:
    """Gain times sections, in "root" form, as (s + 2), or in "bode" form, as (s/2 + 1)."""
    num: Array = np.array([float(gain)])
    den: Array = np.ones(1)
    for section in sections:
        top, bottom = section.polynomials()
        num = np.convolve(num, top) * (section.bode_gain() if form == "bode" else 1)
        den = np.convolve(den, bottom)
    return Transfer(check_polynomial(num, "controller"), check_polynomial(den, "controller"))

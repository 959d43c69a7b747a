"""Controller forms: the PID law, and the sections from which a compensator is built."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from ctlteach.models import polynomial
from ctlteach.models.checks import require_real
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import AnySystem, to_system
from ctlteach.models.transfer import Transfer, check_polynomial
from ctlteach.models.typeset import number


@dataclass(frozen=True, repr=False)
class PID:
    """A PID controller in standard form, kp (1 + 1/(ti s) + td s/(1 + td s/n)).

    It has the parallel gains `ki` and `kd`, and its transfer function in `system`.

    Parameters
    ----------
    kp : float
        Proportional gain.
    ti, td : float
        Integral and derivative times in seconds. Leave one out for no such term.
    n : float
        The derivative's gain levels off at n kp. `math.inf` is the ideal derivative.

    Examples
    --------
    >>> ctl.PID(kp=2, ti=4).ki
    0.5
    """

    kp: float
    ti: float = math.inf
    td: float = 0.0
    n: float = 10.0

    def __post_init__(self) -> None:
        require_real(kp=self.kp, ti=self.ti, td=self.td, n=self.n)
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
    def system(self) -> AnySystem:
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
    _signed: ClassVar[bool] = False

    def __post_init__(self) -> None:
        for item in fields(self):
            value = getattr(self, item.name)
            require_real(**{item.name: value})
            if not abs(value) < 1e30 or not (self._signed or value > 1e-30):
                kind = "under 1e30 in size" if self._signed else "a positive number, 1e-30 to 1e30"
                raise ValueError(f"{self.title}: {item.name} must be {kind}, not {value}.")

    @classmethod
    def near(cls, w: float) -> Section:
        """A sensible first section for a loop that crosses over at `w`."""
        raise NotImplementedError

    def _polynomials(self) -> tuple[list[float], list[float]]:
        """Numerator and denominator, each with leading coefficient 1."""
        raise NotImplementedError

    def grips(self) -> list[Grip]:
        return []

    def bode_gain(self) -> float:
        """The factor that gives the section its Bode form, with gain 1 at low frequency."""
        num, den = ([c for c in coeffs if c][-1] for coeffs in self._polynomials())
        return den / num

    def _corner(self, kind: str, name: str) -> Grip:
        now = getattr(self, name)
        return Grip(kind, complex(-now), lambda s: replace(self, **{name: max(-s.real, now / 1e3)}))


@dataclass(frozen=True)
class _Roots(Section):
    """Zeros alone, or poles alone, placed anywhere in the plane."""

    _kind: ClassVar[str]
    _signed = True

    @classmethod
    def _start(cls, w: float) -> float:
        # A pole starts well above crossover, where it costs little phase.
        return 4 * w if cls._kind == "pole" else w

    def _factor(self) -> list[float]:
        raise NotImplementedError

    def _polynomials(self) -> tuple[list[float], list[float]]:
        return ([1], self._factor()) if self._kind == "pole" else (self._factor(), [1])


@dataclass(frozen=True)
class _RealRoot(_Roots):
    at: float

    @classmethod
    def near(cls, w: float) -> Section:
        return cls(-cls._start(w))

    def _factor(self) -> list[float]:
        return [1, -self.at]

    def grips(self) -> list[Grip]:
        return [Grip(self._kind, complex(self.at), lambda s: type(self)(s.real))]


@dataclass(frozen=True)
class _RootPair(_Roots):
    real: float
    imag: float

    @classmethod
    def near(cls, w: float) -> Section:
        return cls(-cls._start(w), cls._start(w))

    def _factor(self) -> list[float]:
        return [1, -2 * self.real, self.real**2 + self.imag**2]

    def grips(self) -> list[Grip]:
        at = complex(self.real, self.imag)
        return [Grip(self._kind, at, lambda s: type(self)(s.real, abs(s.imag)))]


class Zero(_RealRoot):
    """The factor s - at, for an explorer's `sections`.

    Parameters
    ----------
    at : float
        Where the zero is, with its sign: Zero(-3) is s + 3.

    Examples
    --------
    >>> ctl.Zero(-3).at
    -3
    """

    title, _kind = "zero", "zero"


class Pole(_RealRoot):
    """The factor 1/(s - at), for an explorer's `sections`.

    Parameters
    ----------
    at : float
        Where the pole is, with its sign: Pole(-3) is 1/(s + 3).

    Examples
    --------
    >>> ctl.root_locus_explorer("1/s", sections=[ctl.Pole(-3)]).controller.poles().real.tolist()
    [-3.0]
    """

    title, _kind = "pole", "pole"


class ZeroPair(_RootPair):
    """Zeros at real ± j imag, for an explorer's `sections`.

    Parameters
    ----------
    real, imag : float
        In 1/s and rad/s. The real part is negative in the left half-plane.

    Examples
    --------
    >>> ctl.ZeroPair(-1, 2).imag
    2
    """

    title, _kind = "zero pair", "zero"


class PolePair(_RootPair):
    """Poles at real ± j imag, for an explorer's `sections`.

    Parameters
    ----------
    real, imag : float
        In 1/s and rad/s. The real part is negative in the left half-plane.

    Examples
    --------
    >>> ctl.PolePair(-1, 2).real
    -1
    """

    title, _kind = "pole pair", "pole"


@dataclass(frozen=True)
class Lead(Section):
    """The section (s + zero)/(s + pole), which leads while zero < pole.

    The studio and the Nichols explorer scale it to the Bode form (s/zero + 1)/(s/pole + 1).

    Parameters
    ----------
    zero, pole : float
        Break frequencies in rad/s, positive: the roots are at -zero and -pole.

    Examples
    --------
    >>> ctl.root_locus_explorer("1/s^2", sections=[ctl.Lead(1, 12)]).controller.zeros().real
    array([-1.])
    """

    zero: float
    pole: float
    title = "lead"

    @classmethod
    def near(cls, w: float) -> Section:
        return cls(w, 6 * w)

    def _polynomials(self) -> tuple[list[float], list[float]]:
        return [1, self.zero], [1, self.pole]

    def grips(self) -> list[Grip]:
        return [self._corner("zero", "zero"), self._corner("pole", "pole")]


@dataclass(frozen=True)
class Lag(Lead):
    """The section (s + zero)/(s + pole) with zero > pole: zero/pole at DC, and 1 far above.

    Parameters
    ----------
    zero, pole : float
        Break frequencies in rad/s, positive: the roots are at -zero and -pole.

    Examples
    --------
    >>> float(ctl.design_studio("1/s", gain=1, sections=[ctl.Lag(2, 0.5)]).controller.dcgain())
    4.0
    """

    title = "lag"

    @classmethod
    def near(cls, w: float) -> Section:
        return cls(w / 10, w / 50)

    def bode_gain(self) -> float:
        return 1.0


@dataclass(frozen=True)
class Integrator(Section):
    """The factor 1/s, for an explorer's `sections`.

    Examples
    --------
    >>> ctl.design_studio("1/(s + 1)", sections=[ctl.Integrator()]).design.report.system_type
    1
    """

    title = "integrator"

    @classmethod
    def near(cls, w: float) -> Section:
        return cls()

    def _polynomials(self) -> tuple[list[float], list[float]]:
        return [1], [1, 0]


@dataclass(frozen=True)
class PI(Section):
    """The section 1 + zero/s.

    Parameters
    ----------
    zero : float
        The break frequency 1/T_I, in rad/s.

    Examples
    --------
    >>> ctl.design_studio("1/(s + 1)", sections=[ctl.PI(0.5)]).controller.zeros().real
    array([-0.5])
    """

    zero: float
    title = "PI"

    @classmethod
    def near(cls, w: float) -> Section:
        return cls(w / 8)

    def _polynomials(self) -> tuple[list[float], list[float]]:
        return [1, self.zero], [1, 0]

    def bode_gain(self) -> float:
        return 1.0

    def grips(self) -> list[Grip]:
        return [self._corner("zero", "zero")]


@dataclass(frozen=True)
class SeriesPID(Section):
    """The section (1 + integral/s)(1 + s/derivative)/(1 + s/rolloff).

    Parameters
    ----------
    integral, derivative, rolloff : float
        Break frequencies in rad/s: 1/T_I, 1/T_D, and that of the derivative's filter.

    Examples
    --------
    >>> ctl.SeriesPID(0.1, 1, 10).rolloff
    10
    """

    integral: float
    derivative: float
    rolloff: float
    title = "PID"

    @classmethod
    def near(cls, w: float) -> Section:
        return cls(w / 8, w, 10 * w)

    def _polynomials(self) -> tuple[list[float], list[float]]:
        num = [1, self.integral + self.derivative, self.integral * self.derivative]
        return num, [1, self.rolloff, 0]

    def bode_gain(self) -> float:
        return self.rolloff / self.derivative

    def grips(self) -> list[Grip]:
        zeros = [self._corner("zero", name) for name in ("integral", "derivative")]
        return [*zeros, self._corner("pole", "rolloff")]


@dataclass(frozen=True)
class Notch(Section):
    """The section (s² + 2 zeta w s + w²)/(s + w)², whose magnitude dips to zeta at w.

    Parameters
    ----------
    w : float
        The frequency of the notch, in rad/s.
    zeta : float
        The damping ratio of its zeros.

    Examples
    --------
    >>> notch = ctl.design_studio("1/s", gain=1, sections=[ctl.Notch(50, 0.1)]).controller
    >>> round(float(abs(notch(50j))), 6)
    0.1
    """

    w: float
    zeta: float
    title = "notch"

    @classmethod
    def near(cls, w: float) -> Section:
        return cls(8 * w, 0.1)

    def _polynomials(self) -> tuple[list[float], list[float]]:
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
        top, bottom = section._polynomials()
        num = np.convolve(num, top) * (section.bode_gain() if form == "bode" else 1)
        den = np.convolve(den, bottom)
    return Transfer(check_polynomial(num, "controller"), check_polynomial(den, "controller"))

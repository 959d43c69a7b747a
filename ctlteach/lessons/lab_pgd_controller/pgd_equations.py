"""The PGD controller as E. A. Akpan, U. T. Itaketo and L. O. Asuquo pose it.

The biquad is N/D = (b2 s² + b1 s + b0)/(s² + a1 s + a0), listed as [b2, b1, b0, a1, a0]. The
integrator block is (s² + d1 s + d0)/(s(s + c1)). Phases are in degrees.
"""

import cmath
import math
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from ctlteach.design.pgd import require_point
from ctlteach.models.checks import require_positive
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import AnySystem, System, as_transfer, system


def character(root: Array) -> str:
    """Whether these five coefficients make a usable filter, and if not, why."""
    faults = ["unstable"] * int(min(root[3:]) <= 0) + ["non-minimum-phase"] * int(
        min(root[:3]) <= 0
    )
    return " and ".join(faults) or "stable and minimum-phase"


def _root(value: float, condition: str, mend: str) -> float:
    if not value > 0:
        raise ValueError(f"No such filter exists: the condition {condition} fails. {mend}")
    return math.sqrt(value)


@dataclass(frozen=True)
class FiveEquations:
    """b1² - 4 b2 b0 = eps1, a1² - 4 a0 = eps2, R = -eps3/tan(phase), I = -eps4, |N| = gain |D|.

    R + jI is N conj(D) at s = jw. The defaults are the authors' example.
    """

    gain: float = 14.66
    phase: float = 155
    w: float = 355
    eps1: float = 1.8e10
    eps2: float = 2249700
    eps3: float = -5e15
    eps4: float = -5e15

    def __post_init__(self) -> None:
        require_point(self.gain, self.phase, self.w)
        if not all(map(math.isfinite, (self.eps1, self.eps2, self.eps3, self.eps4))):
            raise ValueError("The four constants eps1 to eps4 must be finite numbers.")
        if not (self.phase and self.eps4):
            raise ValueError("These equations need a phase and an eps4 other than 0. Use ctl.pgd.")

    @property
    def _target(self) -> complex:
        """R + jI, whose angle is the phase that the equations really impose."""
        return -complex(self.eps3 / math.tan(math.radians(self.phase)), self.eps4)

    def _values(self, x: Array) -> tuple[complex, complex]:
        return x[2] - x[0] * self.w**2 + 1j * x[1] * self.w, x[4] - self.w**2 + 1j * x[3] * self.w

    def residuals(self, x: Array) -> Array:
        """Each equation's left side less its right; the last is taken squared."""
        (b2, b1, b0, a1, a0), (top, bottom) = x, self._values(x)
        gap = top * np.conj(bottom) - self._target
        gain = abs(top) ** 2 - abs(self.gain * bottom) ** 2
        spreads = b1**2 - 4 * b2 * b0 - self.eps1, a1**2 - 4 * a0 - self.eps2
        return np.array([*spreads, gap.real, gap.imag, gain])

    def jacobian(self, x: Array) -> Array:
        (b2, b1, b0, a1, _), (top, bottom) = x, self._values(x)
        of_top = np.array([-(self.w**2), 1j * self.w, 1, 0, 0])
        of_bottom = np.array([0, 0, 0, 1j * self.w, 1])
        cross = of_top * np.conj(bottom) + top * np.conj(of_bottom)
        gain = 2 * (np.conj(top) * of_top - self.gain**2 * np.conj(bottom) * of_bottom).real
        spreads = [-4 * b0, 2 * b1, -4 * b2, 0, 0], [0, 0, 0, 2 * a1, -4]
        return np.array([*spreads, cross.real, cross.imag, gain])

    def newton(self, start: ArrayLike, most: int = 200) -> Array:
        """The iterates of plain Newton's method, one to a row, until it settles or gives up."""
        path = [np.asarray(start, float)]
        if path[0].shape != (5,) or not np.all(np.abs(path[0]) < 1e50):
            raise ValueError("A start is five finite numbers: [b2, b1, b0, a1, a0].")
        for _ in range(most):
            x = path[-1]
            try:
                step = np.linalg.solve(self.jacobian(x), self.residuals(x))
            except np.linalg.LinAlgError:
                break
            if not np.all(np.abs(step) < 1e50) or np.all(np.abs(step) <= 1e-9 * np.abs(x)):
                break
            path.append(x - step)
        return np.array(path)

    def roots(self) -> list[Array]:
        """Every real solution, in closed form. Three square roots each have two signs."""
        w, found = self.w, []
        turn = self.gain * self._target / abs(self._target)
        for signs in product((1, -1), repeat=3):
            try:
                a0 = signs[0] * math.sqrt(abs(self._target) / self.gain - self.eps2 * w**2) - w**2
                a1 = signs[1] * math.sqrt(4 * a0 + self.eps2)
                top = turn * complex(a0 - w**2, a1 * w)
                h = signs[2] * math.sqrt(abs(top) ** 2 - self.eps1 * w**2)
            except ValueError:  # This choice of signs is not real.
                continue
            found.append(
                np.array([(h - top.real) / (2 * w**2), top.imag / w, (h + top.real) / 2, a1, a0])
            )
        return found

    def solve(self) -> AnySystem:
        """The one stable, minimum-phase solution, or a ValueError naming what rules it out."""
        imposed, w = math.degrees(cmath.phase(self._target)), self.w
        if not math.isclose(imposed, self.phase, abs_tol=1e-6):
            raise ValueError(
                f"These constants impose a phase of {imposed:.1f}°, not {self.phase:g}°. Make "
                "eps3 equal to eps4, negative for a lead and positive for a lag."
            )
        larger = "Make eps3 and eps4 larger in size."
        square = abs(self._target) / self.gain - self.eps2 * w**2
        _root(square - w**4, "a0 > 0", larger)
        a0 = math.sqrt(square) - w**2
        a1 = _root(4 * a0 + self.eps2, "4 a0 + eps2 > 0", "Raise eps2.")
        b1 = (cmath.rect(self.gain, math.radians(self.phase)) * complex(a0 - w**2, a1 * w)).imag / w
        _root(b1, "b1 > 0", larger if self.phase > 0 else "Make eps3 and eps4 smaller in size.")
        _root(b1**2 - self.eps1, "eps1 < b1²", f"Keep eps1 under {b1**2:.4g}.")
        root = self.roots()[0]
        return system(root[:3], [1, *root[3:]])


def with_dc_gain(
    *, dc_gain: float, gain: float, phase: float, w: float, eps1: float, eps2: float
) -> AnySystem:
    """The biquad in which b0 = dc_gain a0 takes the place of eps3 and eps4.

    Of several stable, minimum-phase solutions, this is the one with least high-frequency gain.
    """
    require_point(gain, phase, w)
    require_positive(dc_gain=dc_gain)
    if not math.isfinite(eps1 + eps2):
        raise ValueError("The constants eps1 and eps2 must be finite numbers.")
    # With frequency counted in w, every coefficient is a quadratic in a1.
    a1, turn = Polynomial([0, 1]), cmath.rect(gain, math.radians(phase))
    a0 = (a1**2 - eps2 / w**2) / 4
    b0, b1 = dc_gain * a0, turn.imag * (a0 - 1) + turn.real * a1
    b2 = b0 - turn.real * (a0 - 1) + turn.imag * a1
    real = [r.real for r in (b1**2 - 4 * b2 * b0 - eps1 / w**2).roots() if r.imag == 0]
    found = [[p(r) for p in (b2, b1 * w, b0 * w**2, a1 * w, a0 * w**2)] for r in real]
    usable = [root for root in found if min(root) > 0]
    if not usable:
        raise ValueError(
            f"No stable, minimum-phase biquad has the DC gain {dc_gain:g} with these constants. "
            "A lead needs a DC gain well below its gain at w, and a lag one well above."
        )
    return system(min(usable)[:3], [1, *min(usable)[3:]])


def integrator_block(
    *, w: float, eps5: float, eps6: float, gain: float | None = None, phase: float | None = None
) -> AnySystem:
    """The block with d1² - 4 d0 = eps5, c1² = eps6, and either this gain or this phase at `w`."""
    require_positive(w=w, eps6=eps6)
    if not math.isfinite(eps5):
        raise ValueError("The constant eps5 must be a finite number.")
    c1 = math.sqrt(eps6)
    if gain is not None and phase is None:
        require_positive(gain=gain)
        square = gain**2 * (w**2 + eps6) - eps5
        _root(square - w**2, "d0 > 0", "Raise the gain, or lower eps5.")
        d1 = _root(4 * (w * math.sqrt(square) - w**2) + eps5, "4 d0 + eps5 > 0", "Raise eps5.")
    elif phase is not None and gain is None:
        lowest = -90 - math.degrees(math.atan2(w, c1))
        if not lowest < phase < lowest + 180:
            raise ValueError(
                f"At {w:g} rad/s this block's phase lies between {lowest:.1f}° and "
                f"{lowest + 180:.1f}°, so it cannot be {phase:g}°."
            )
        angle = math.radians(phase - lowest)
        spread = _root((2 * w / math.sin(angle)) ** 2 + eps5, "that d1 be real", "Raise eps5.")
        d1 = 2 * w / math.tan(angle) + spread
        _root(d1, "d1 > 0", "Raise eps5.")
        _root(d1**2 - eps5, "d0 > 0", "Lower eps5, or ask for more lag.")
    else:
        raise ValueError("Give either the gain or the phase: the block has room for only one.")
    return system([1, d1, (d1**2 - eps5) / 4], [1, c1, 0])


def pid_gains(block: System) -> tuple[float, float, float]:
    """kp, ki and kd for which the block is kp + ki/s + kd s/(s/c1 + 1)."""
    model = as_transfer(block)
    shaped = len(model.den) == 3 and len(model.num) <= 3 and model.den[1] and not model.den[2]
    if model.dt or model.delay or not shaped:
        raise ValueError("A PID is at most a quadratic over s(s + c1), and this system is not.")
    d2, d1, d0 = (np.append([0, 0], model.num)[-3:] / model.den[0]).tolist()
    c1 = float(model.den[1] / model.den[0])
    kp = (d1 - d0 / c1) / c1
    return kp, d0 / c1, (d2 - kp) / c1

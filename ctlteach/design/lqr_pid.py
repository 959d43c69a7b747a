"""PID gains by pole placement, with the LQR weights that would have produced them.

The method is that of E. Vinodh Kumar and J. Jerome, Procedia Engineering 64 (2013) 254-264.
"""

import math
from dataclasses import dataclass

import numpy as np

from ctlteach.analysis.report import Report, Row
from ctlteach.models import polynomial
from ctlteach.models.checks import require_positive
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import AnySystem, System, as_transfer, system
from ctlteach.models.typeset import number, root_list

# A weight this small against the terms that it is the difference of is zero.
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False, repr=False)
class LqrPid(Report):
    """The law u = ki ∫e + kp e + kd e', and its cost ∫ (x'Qx + R u²) dt for x = (∫e, e, e').

    `Q` and the Riccati solution `P` are 3 by 3. `optimal_wn` is the range of wn that gives Q >= 0
    at this zeta and m, or None if there is none.
    """

    kp: float
    ki: float
    kd: float
    Q: Array
    R: float
    P: Array
    poles: Array
    optimal: bool
    optimal_wn: tuple[float, float] | None

    def __post_init__(self) -> None:
        for array in (self.Q, self.P, self.poles):
            array.flags.writeable = False

    @property
    def controller(self) -> AnySystem:
        """The ideal PID, with no filter on its derivative."""
        return system([self.kd, self.kp, self.ki], [1, 0])

    @property
    def certificate(self) -> str:
        """Whether Q >= 0 and, if not, what would mend it."""
        if self.optimal:
            return "Q ≥ 0, so the gains are LQ-optimal"
        if self.optimal_wn is None:
            return "Q is indefinite at every wn; raise zeta"
        low, high = (number(w, "rad/s") for w in self.optimal_wn)
        needed = f"wn ≥ {low}" if math.isinf(self.optimal_wn[1]) else f"wn from {low} to {high}"
        return f"Q is indefinite; Q ≥ 0 needs {needed}"

    def _title(self) -> str:
        return f"PID by LQR: {self.certificate}"

    def _rows(self) -> list[Row]:
        return [
            *((name, number(getattr(self, name))) for name in ("kp", "ki", "kd")),
            ("Closed-loop poles", root_list(self.poles.tolist())),
            (f"Diagonal of Q, for R = {self.R:g}", ", ".join(map(number, np.diag(self.Q)))),
        ]


def lqr_pid(plant: System, *, zeta: float, wn: float, m: float, R: float = 1) -> LqrPid:
    """PID gains that give the closed-loop poles of (s + m ζ wn)(s² + 2 ζ wn s + wn²).

    Parameters
    ----------
    plant : system
        Of the form K/(s² + a1 s + a0).
    zeta, wn : float
        The dominant pair's damping ratio, and natural frequency in rad/s.
    m : float
        How many times further left the third pole is.
    R : float
        The LQR weight on effort. It scales Q and P, and leaves the gains alone.

    Returns
    -------
    LqrPid
        `kp`, `ki`, `kd`; the weights `Q`; and whether they make the gains `optimal`.

    Examples
    --------
    >>> round(ctl.lqr_pid("1/(s^2 + s + 1)", zeta=0.5, wn=2, m=5).ki, 6)
    20.0
    """
    K, a1, a0 = _coefficients(plant)
    require_positive(zeta=zeta, wn=wn, m=m, R=R)
    zeta, wn, m, R = float(zeta), float(wn), float(m), float(R)
    c2, c1, c0 = (2 + m) * zeta * wn, (1 + 2 * m * zeta**2) * wn**2, m * zeta * wn**3
    ki, kp, kd = c0 / K, (c1 - a0) / K, (c2 - a1) / K

    rho = K * K / R
    p13, p23, p33 = (R * gain / K for gain in (ki, kp, kd))
    p11, p12 = p13 * (a0 + rho * p23), p13 * (a1 + rho * p33)
    p22 = a1 * p23 + a0 * p33 + rho * p23 * p33 - p13
    P = np.array([[p11, p12, p13], [p12, p22, p23], [p13, p23, p33]])
    weights = [
        c0 * c0,
        _total(c1 * c1, -2 * c0 * c2, -a0 * a0),
        _total(c2 * c2, -2 * c1, 2 * a0, -a1 * a1),
    ]
    pair = polynomial.roots(np.array([1, 2 * zeta * wn, wn**2]))
    return LqrPid(
        kp,
        ki,
        kd,
        Q=np.diag(weights) / rho,
        R=R,
        P=P,
        poles=np.append(pair, complex(-m * zeta * wn)),
        optimal=min(weights) >= 0,
        optimal_wn=_optimal_wn(a1, a0, zeta, m),
    )


def _coefficients(plant: System) -> tuple[float, float, float]:
    model = as_transfer(plant)
    faults = {
        "is sampled": model.dt,
        "has dead time": model.delay,
        "is zero": model.is_zero,
        f"has order {len(model.den) - 1}": len(model.den) != 3,
        "has a zero": len(model.num) != 1,
    }
    for fault, found in faults.items():
        if found:
            raise ValueError(
                f"This plant {fault}, and the method needs the form K/(s^2 + a1 s + a0). Design on "
                "a model of that form, then check the gains on the full one."
            )
    _, a1, a0 = (model.den / model.den[0]).tolist()
    if not 1e-100 < abs(model.gain) < 1e100 or max(abs(a1), abs(a0)) > 1e100:
        raise ValueError("The plant's coefficients are too extreme to square. Change its units.")
    return model.gain, a1, a0


def _total(*terms: float) -> float:
    total = math.fsum(terms)
    return 0.0 if abs(total) <= _ROUNDING * max(map(abs, terms)) else total


def _optimal_wn(a1: float, a0: float, zeta: float, m: float) -> tuple[float, float] | None:
    low, high = 0.0, math.inf
    # Q2 >= 0 and Q3 >= 0 each have the form: factor * wn**power >= needed.
    for factor, power, needed in (
        (1 + 2 * (m * zeta) ** 2 * (2 * zeta**2 - 1), 4, a0 * a0),
        (zeta**2 * (m * m + 4) - 2, 2, a1 * a1 - 2 * a0),
    ):
        if factor > 0:
            low = max(low, (max(needed, 0) / factor) ** (1 / power))
        elif needed > 0:
            return None
        elif factor < 0:
            high = min(high, (needed / factor) ** (1 / power))
    return (low, high) if low <= high and high > 0 else None

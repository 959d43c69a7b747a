"""Specifications on a closed loop, judged in one place for explorers and for marking."""

import cmath
import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.report import Report, Row
from ctlteach.analysis.second_order import least_damping
from ctlteach.analysis.step import check_band, largest_value
from ctlteach.models.family import Family, named
from ctlteach.models.systems import System
from ctlteach.models.typeset import number


class Outcome(NamedTuple):
    """One specification beside its measured value, which is None if the loop has none.

    Of a family, the value is the worst, and `member` names its plant unless all give the same.
    """

    name: str
    label: str
    sense: str
    limit: float
    unit: str
    measured: float | None
    met: bool
    member: str = ""

    @property
    def requirement(self) -> str:
        if self.limit == 0 and self.sense == "≤":
            return f"No {self.label[0].lower()}{self.label[1:]}"
        return f"{self.label} {self.sense} {number(self.limit, self.unit)}"

    @property
    def shown(self) -> str:
        """The measured value, with enough digits that a miss never looks like the limit."""
        for digits in range(3, 12):
            text = number(self.measured, self.unit, digits)
            if self.met or text != number(self.limit, self.unit, digits):
                break
        return of_member(text, self.member)


def of_member(text: str, member: str) -> str:
    return f"{text} ({member})" if member else text


def worst(values: Mapping[str, float | None], sense: str) -> tuple[float | None, str]:
    """The value furthest on the wrong side of a limit, and whose it is unless all agree."""
    side = {"≤": 1, "≥": -1}[sense]
    badness = {name: math.inf if x is None else side * x for name, x in values.items()}
    name = max(values, key=lambda name: (values[name] is None, badness[name]))
    alike = all(math.isclose(x, badness[name], abs_tol=1e-12) for x in badness.values())
    return values[name], "" if alike else name


def loops_of(given: Any) -> Family[Loop]:
    loops = named(given)
    if not all(isinstance(loop, Loop) for loop in loops.values()):
        raise ValueError(
            "Specifications judge a loop. Give ctl.Loop(plant, controller), or for a family of "
            "plants write check(plants, controller)."
        )
    return loops


def unstable_members(loops: Family[Loop]) -> tuple[str, ...]:
    return tuple(
        name for name, report in loops.each(lambda one: one.report).items() if not report.stable
    )


def listed(members: tuple[str, ...], most: int = 3) -> str:
    more = f" and {len(members) - most} more" * (len(members) > most)
    return "; ".join(members[:most]) + more


def about_family(loops: Family[Loop]) -> str:
    if len(loops) == 1:
        return ""
    return f"Each figure is the worst of {len(loops)} plants. {loops.sampling}".strip()


def satisfies(value: float | None, sense: str, limit: float) -> bool:
    """`sense` is "≤" or "≥". Rounding is forgiven; None, as from an unstable loop, misses."""
    side = {"≤": 1, "≥": -1}[sense]
    return value is not None and bool(side * (value - limit) <= 1e-9 * abs(limit))


@dataclass(frozen=True, repr=False)
class SpecReport(Report):
    stable: bool
    outcomes: tuple[Outcome, ...]
    # Of a family: the members that are not stable, and how far the verdict reaches.
    unstable: tuple[str, ...] = ()
    note: str = ""

    @property
    def met(self) -> bool:
        return self.stable and all(outcome.met for outcome in self.outcomes)

    def _title(self) -> str:
        if not self.stable:
            which = f" for {listed(self.unstable)}" * bool(self.unstable)
            return f"The loop is not stable{which}, so it meets no specification"
        if not self.outcomes:
            return "The loop is stable, and no specifications were given"
        return f"{sum(o.met for o in self.outcomes)} of {len(self.outcomes)} specifications met"

    def _rows(self) -> list[Row]:
        return [(o.requirement, o.shown, "✓ met" if o.met else "✗ missed") for o in self.outcomes]

    def _notes(self) -> list[str]:
        return [self.note] * bool(self.note)


@dataclass(frozen=True, kw_only=True, repr=False)
class Specs:
    """Specifications on a closed loop. Give only those that apply; `check(loop)` judges them.

    Parameters
    ----------
    overshoot_pct, rise_time, settling_time, step_error : float
        Upper limits on the unit step response: in %, s (10 to 90 %), s, and as a fraction.
    band : float
        The settling band, as a fraction.
    effort, load_peak, load_error : float
        Upper limits on |u| for a unit reference step, and on the output's peak and final value for
        a unit step disturbance at the plant's input.
    ms, mt, max_crossover : float
        Upper limits on the peaks of |S| and |T|, as ratios, and on the crossover in rad/s.
    damping, kv, phase_margin, delay_margin, crossover, bandwidth : float
        Lower limits: a ratio, 1/s, degrees, s, rad/s and rad/s. With dead time, `damping` is
        that of a third-order Padé model.
    gain_margin : float
        A lower limit, as a ratio, that must hold both upward and downward.
    low_attenuation, high_attenuation : (w, level)
        |S| <= level up to w rad/s, and |T| <= level from w on.

    Examples
    --------
    >>> ctl.Specs(overshoot_pct=20, phase_margin=45).check(ctl.Loop("1/(s(s + 1))")).met
    True
    >>> plants = ctl.system("1/(s(tau s + 1))", parameters={"tau": (0.5, 2)})
    >>> ctl.Specs(phase_margin=45).check(plants, controller=1).outcomes[0].shown
    '38.7° (tau = 2)'
    """

    overshoot_pct: float | None = None
    rise_time: float | None = None
    settling_time: float | None = None
    damping: float | None = None
    step_error: float | None = None
    kv: float | None = None
    phase_margin: float | None = None
    gain_margin: float | None = None
    delay_margin: float | None = None
    ms: float | None = None
    mt: float | None = None
    crossover: float | None = None
    max_crossover: float | None = None
    bandwidth: float | None = None
    effort: float | None = None
    load_peak: float | None = None
    load_error: float | None = None
    low_attenuation: tuple[float, float] | None = None
    high_attenuation: tuple[float, float] | None = None
    band: float = 0.01

    def __post_init__(self) -> None:
        check_band(self.band)
        for name, value in self.given().items():
            pair = name.endswith("attenuation")
            parts = list(value) if pair and isinstance(value, tuple | list) else [value]
            zero_allowed = name in ("overshoot_pct", "step_error", "load_error")
            if len(parts) != 1 + pair or not all(
                isinstance(x, numbers.Real) and 0 <= float(x) < math.inf and (x or zero_allowed)
                for x in parts
            ):
                wanted = "(frequency, level), both positive" if pair else "a positive number"
                raise ValueError(f"The specification {name} must be {wanted}, not {value!r}.")
            if pair:
                object.__setattr__(self, name, tuple(parts))

    def given(self) -> dict[str, Any]:
        values = {item.name: getattr(self, item.name) for item in fields(self)}
        return {
            name: value for name, value in values.items() if name in KINDS and value is not None
        }

    def check(self, loop: Any, controller: System | None = None) -> SpecReport:
        """Judge a `Loop`. One that is not stable misses everything, whatever its margins.

        With a `controller`, `loop` is the plant. Of a family, list or dictionary of either, each
        specification is judged on the worst member, which is named.
        """
        if controller is not None:
            loop = named(loop).each(lambda plant: Loop(plant, controller))
        loops = loops_of(loop)
        unstable, outcomes = unstable_members(loops), []
        for name, limit in self.given().items():
            label, sense, unit, _ = KINDS[name]
            if isinstance(limit, tuple):
                label, limit = f"{label} {number(limit[0], 'rad/s', 3)}", limit[1]
            value, member = (None, "") if unstable else worst_figure(name, loops, self)
            met = satisfies(value, sense, limit)
            outcomes.append(Outcome(name, label, sense, limit, unit, value, met, member))
        named_ones = unstable if len(loops) > 1 else ()
        return SpecReport(not unstable, tuple(outcomes), named_ones, about_family(loops))

    def __repr__(self) -> str:
        shown = self.given() | ({"band": self.band} if self.band != 0.01 else {})
        return f"Specs({', '.join(f'{name}={value!r}' for name, value in shown.items())})"


def worst_figure(name: str, loops: Family[Loop], specs: Specs) -> tuple[float | None, str]:
    """The worst value of one kind of figure among stable loops, and whose it is."""
    return worst(loops.each(lambda loop: KINDS[name].measure(loop, specs)), KINDS[name].sense)


class Kind(NamedTuple):
    label: str
    sense: str
    unit: str
    measure: Callable[[Loop, Any], float | None]


def _from_step(name: str) -> Callable[[Loop, Specs], float | None]:
    return lambda loop, specs: getattr(loop.step(specs.band), name, None)


def _from_report(name: str) -> Callable[[Loop, Specs], float | None]:
    return lambda loop, _: getattr(loop.report, name)


def _gain_margin(loop: Loop, _: Specs) -> float:
    margin = loop.report.gain_margin
    return max(margin, 1 / margin)


def _effort(loop: Loop, _: Specs) -> float:
    return math.inf if loop.impulses else largest_value(loop.curve("effort"))


def _kv(loop: Loop, _: Specs) -> float:
    error = abs(loop.steady_error(1))
    return 1 / error if error else math.inf


def _damping(loop: Loop, _: Specs) -> float:
    if not loop.open.dt:
        return least_damping(loop.poles.tolist())
    return least_damping([cmath.log(z) for z in loop.closed("S").poles().tolist() if z])


def _crossover(
    pick: Callable[..., float | None], none: float | None
) -> Callable[..., float | None]:
    return lambda loop, _: pick((w for w, _ in loop.report.gain_crossovers), default=none)


def _max_crossover(loop: Loop, specs: Specs) -> float | None:
    never_falls = not loop.open.dt and abs(loop.open.high_frequency_gain) >= 1
    return math.inf if never_falls else _crossover(max, 0.0)(loop, specs)


KINDS = {
    "overshoot_pct": Kind("Overshoot", "≤", "%", _from_step("overshoot_pct")),
    "rise_time": Kind("Rise time", "≤", "s", _from_step("rise_time")),
    "settling_time": Kind("Settling time", "≤", "s", _from_step("settling_time")),
    "damping": Kind("Least damping ratio", "≥", "", _damping),
    "step_error": Kind("Steady-state error", "≤", "", lambda loop, _: abs(loop.steady_error())),
    "kv": Kind("Kv", "≥", "1/s", _kv),
    "phase_margin": Kind("Phase margin", "≥", "°", lambda loop, _: abs(loop.report.phase_margin)),
    "gain_margin": Kind("Gain margin", "≥", "", _gain_margin),
    "delay_margin": Kind("Delay margin", "≥", "s", _from_report("delay_margin")),
    "ms": Kind("Ms", "≤", "", _from_report("ms")),
    "mt": Kind("Mt", "≤", "", _from_report("mt")),
    "crossover": Kind("Gain crossover", "≥", "rad/s", _crossover(min, None)),
    "max_crossover": Kind("Gain crossover", "≤", "rad/s", _max_crossover),
    "bandwidth": Kind("Bandwidth", "≥", "rad/s", _from_report("bandwidth")),
    "effort": Kind("Peak effort", "≤", "", _effort),
    "load_peak": Kind(
        "Disturbance peak", "≤", "", lambda loop, _: largest_value(loop.curve("disturbance"))
    ),
    "load_error": Kind(
        "Steady-state disturbance error",
        "≤",
        "",
        lambda loop, _: abs(loop.curve("disturbance").final_value),
    ),
    "low_attenuation": Kind(
        "|S| below", "≤", "", lambda loop, specs: loop.peak("S", high=specs.low_attenuation[0])
    ),
    "high_attenuation": Kind(
        "|T| above", "≤", "", lambda loop, specs: loop.peak("T", low=specs.high_attenuation[0])
    ),
}

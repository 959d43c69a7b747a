"""Lead, lag and lead-lag design on the Bode plot.

Each procedure tries crossover frequencies in order of preference, shapes the loop at each by the
hand formulas, and returns the first design that `loop_report` confirms.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from ctlteach.analysis import crossings
from ctlteach.analysis.frequency import LogResponse
from ctlteach.analysis.loop import LoopReport, loop_report
from ctlteach.analysis.report import Report, Row
from ctlteach.models.checks import checked_plant, require_positive
from ctlteach.models.controllers import Lag, Lead, Section, compensator
from ctlteach.models.systems import AnySystem, System, to_system
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number, root_list

# Beyond this many degrees, one section's high-frequency gain buys almost no more phase.
MOST_LEAD = 70.0
# How many times below crossover a lag's zero goes, and the degrees that it may then cost.
_LAG_PLACES = ((10, 6.0), (100, 0.6))
# Spare degrees to try, for a loop whose worst crossover is not the chosen one.
_SPARE = (0.0, 15.0)
# Aiming this much high keeps rounding from putting a design just under its limits.
_HAIR = 1 + 1e-8


@dataclass(frozen=True, repr=False)
class Compensation(Report):
    """A checked design. `gain` and `sections` are as `design_studio` takes them."""

    gain: float
    sections: tuple[Section, ...]
    steps: tuple[tuple[str, str], ...]
    report: LoopReport

    @property
    def controller(self) -> AnySystem:
        """The controller, as a python-control transfer function."""
        return to_system(compensator(self.gain, self.sections))

    def _title(self) -> str:
        kinds = "-".join(dict.fromkeys(section.title for section in self.sections))
        return f"{kinds.capitalize()} design" if kinds else "Gain alone meets the specification"

    def _rows(self) -> list[Row]:
        return [(f"{k}. {name}", text) for k, (name, text) in enumerate(self.steps, start=1)]

    def _notes(self) -> list[str]:
        factors = "".join(
            f" × (s + {_n(s.zero)})/(s + {_n(s.pole)})"
            if isinstance(s, Lag)
            else f" × (s/{_n(s.zero)} + 1)/(s/{_n(s.pole)} + 1)"
            for s in self.sections
            if isinstance(s, Lead)
        )
        return [f"C(s) = {_n(self.gain)}{factors}"]


def lead_at(w: float, phase: float) -> Lead:
    """The lead section whose phase peaks at `phase` degrees at `w` rad/s."""
    if not 0 <= phase < 90:
        raise ValueError(f"One section leads by 0 to under 90 degrees, not {phase}. Use several.")
    sine = math.sin(math.radians(phase))
    spread = math.sqrt((1 + sine) / (1 - sine))
    return Lead(w / spread, w * spread)


def frequencies_with_margin(plant: System, phase_margin: float) -> list[float]:
    """Where a crossover would have this phase margin, by rising frequency."""
    task = _Task(plant, phase_margin, None, None)
    return task.roots(lambda w: task.margin(w) - task.phase_margin)


def design_lead(
    plant: System,
    *,
    phase_margin: float,
    error_constant: float | None = None,
    crossover: float | None = None,
    max_sections: int = 2,
) -> Compensation:
    """Design K ((s/zero + 1)/(s/pole + 1))^n, with the fewest sections and lowest crossover.

    Parameters
    ----------
    plant : system
    phase_margin : float
        At least this, in degrees.
    error_constant : float, optional
        At least this Kp, Kv or Ka, whichever belongs to the plant's type.
    crossover : float, optional
        At least this, in rad/s.
    max_sections : int
        The most that n may be.

    Returns
    -------
    Compensation
        The `controller`, and the `steps` that led to it.

    Examples
    --------
    >>> G = ctl.plant("motor")
    >>> C = ctl.design_lead(G, phase_margin=45, error_constant=10).controller
    >>> ctl.loop_report(C * G).phase_margin >= 45
    True
    """
    if error_constant is None and crossover is None:
        raise ValueError("Nothing sets the gain. Give an error_constant, a crossover, or both.")
    task = _Task(plant, phase_margin, error_constant, crossover)
    if alone := task.gain_alone():
        return alone
    best = 0.0
    for count, spare in ((n, spare) for n in _counts(max_sections) for spare in _SPARE):
        aim = task.phase_margin + spare

        def surplus(w: float, aim: float = aim, count: int = count) -> float:
            shaped = task.leads(w, aim, count)
            return math.log(shaped[0] / task.least_gain) if shaped else math.nan

        exact = task.roots(surplus) if error_constant else []
        for w in sorted(task.grid + exact):
            if not (shaped := task.leads(w, aim, count)):
                continue
            gain, leads = shaped
            if gain * _HAIR**0.5 < task.least_gain:
                best = max(best, gain * task.constant)
            elif design := task.confirm(gain, leads, task.lead_steps(w, gain, leads)):
                return design
    if best and not task.rejected:
        raise task.refusal(
            "With this phase margin, lead centred on the crossover reaches only about "
            f"{task.name} = {_n(best)}. Try design_lag or design_lead_lag, or ask for less."
        )
    raise task.refusal(task.shortage(max_sections))


def design_lag(
    plant: System, *, phase_margin: float, error_constant: float, crossover: float | None = None
) -> Compensation:
    """Design K (s + zero)/(s + pole), with the highest crossover that leaves the phase margin.

    Parameters
    ----------
    plant : system
    phase_margin, error_constant, crossover : float
        Lower limits, in degrees, as Kp, Kv or Ka by the plant's type, and in rad/s.

    Returns
    -------
    Compensation
        The `controller`, and the `steps` that led to it.

    Examples
    --------
    >>> G = ctl.plant("motor")
    >>> C = ctl.design_lag(G, phase_margin=45, error_constant=10).controller
    >>> round(ctl.loop_report(C * G).error_constant)
    10
    """
    require_positive(error_constant=error_constant)
    task = _Task(plant, phase_margin, error_constant, crossover)
    if alone := task.gain_alone():
        return alone
    for spacing, cost in _LAG_PLACES:
        aim = task.phase_margin + cost
        exact = task.roots(lambda w, aim=aim: task.margin(w) - aim)  # type: ignore[misc]
        roomy = sorted([w for w in task.grid if task.margin(w) >= aim] + exact)
        # An unstable plant may need more gain than the error constant does.
        slower = [w for w in roomy if task.unit_gain(w) < task.least_gain]
        for w in [*reversed(slower), *(w for w in roomy if w not in slower)]:
            gain = task.unit_gain(w)
            lag, steps = task.lag(w, gain, spacing)
            opening = [task.crossover_step(w), task.gain_step(w, gain)]
            if design := task.confirm(gain, lag, opening + steps):
                return design
    raise task.refusal(
        f"The plant's phase nowhere leaves a margin of {_n(phase_margin, '°')}"
        f"{f' from {_n(crossover)} rad/s up' if crossover else ''}, and a lag only takes phase "
        "away. Use design_lead or design_lead_lag, or ask for less."
    )


def design_lead_lag(
    plant: System,
    *,
    phase_margin: float,
    error_constant: float,
    crossover: float,
    max_sections: int = 2,
) -> Compensation:
    """Design a lead for the phase margin at the crossover, then a lag for the error constant.

    A section that is not needed is left out.

    Parameters
    ----------
    plant : system
    phase_margin, error_constant, crossover : float
        Lower limits, in degrees, as Kp, Kv or Ka by the plant's type, and in rad/s.
    max_sections : int
        The most lead sections.

    Returns
    -------
    Compensation
        The `controller`, and the `steps` that led to it.

    Examples
    --------
    >>> G = ctl.plant("motor")
    >>> design = ctl.design_lead_lag(G, phase_margin=50, error_constant=100, crossover=3)
    >>> ctl.loop_report(design.controller * G).phase_margin >= 50
    True
    """
    require_positive(error_constant=error_constant, crossover=crossover)
    task, counts = _Task(plant, phase_margin, error_constant, crossover), _counts(max_sections)
    for w in task.grid:
        for (spacing, cost), spare in ((place, s) for place in _LAG_PLACES for s in _SPARE):
            aim = task.phase_margin + cost + spare
            shaped = next(filter(None, (task.leads(w, aim, n) for n in counts)), None)
            if shaped:
                gain, leads = shaped
                lag, steps = task.lag(w, gain, spacing)
                opening = task.lead_steps(w, gain, leads, cost)
                if design := task.confirm(gain, leads + lag, opening + steps):
                    return design
    raise task.refusal(task.shortage(max_sections))


class _Task:
    """A plant, turned to the sign that feedback needs, and the limits that its loop must meet."""

    def __init__(
        self, plant: System, margin: float, constant: float | None, crossover: float | None
    ) -> None:
        given = _checked(plant)
        require_positive(phase_margin=margin)
        if not margin < 180:
            raise ValueError(f"The phase_margin is in degrees and under 180, not {margin}.")
        # The characteristic polynomial must end with the sign that it starts with.
        self.sign = math.copysign(1, given.num[np.flatnonzero(given.num)[-1]] / given.den[0])
        self.model = given.scaled(self.sign)
        self.response = LogResponse(self.model)
        # By Nyquist's count, this is the odd multiple of 180 degrees to keep above at crossover.
        unstable = int(np.count_nonzero(given.poles.real > 0))
        self.critical_phase = self.response.start_phase + (unstable - 1) * math.pi
        low_gain, integrators = given.low_frequency
        self.constant = abs(low_gain)
        self.name = {0: "Kp", 1: "Kv", 2: "Ka"}.get(integrators, "error constant")
        self.phase_margin, self.least_gain, self.lowest = margin * _HAIR, 0.0, 0.0
        if constant is not None:
            require_positive(error_constant=constant)
            self.least_gain = float(constant) * _HAIR / self.constant
            if integrators < 0:
                raise ValueError(
                    "The plant has a zero at the origin, so its error constant is zero at any "
                    "gain. Use design_lead with only a crossover."
                )
        if crossover is not None:
            require_positive(crossover=crossover)
            self.lowest = float(crossover) * _HAIR
        low, high = LogResponse(self.model.scaled(self.least_gain or 1)).span
        low, high = self.lowest or low / 100, 100 * max(high, self.lowest)
        # No lead makes up for more than a turn of dead time.
        high = max(low, min(high, crossings.TURN / given.delay if given.delay else math.inf))
        self.grid = np.geomspace(low, high, int(20 * math.log10(high / low)) + 1).tolist()
        self.rejected: LoopReport | None = None

    def margin(self, w: float) -> float:
        return math.degrees(self.response.at(w).imag - self.critical_phase)

    def unit_gain(self, w: float) -> float:
        return math.exp(-self.response.at(w).real)

    def roots(self, function: Callable[[float], float]) -> list[float]:
        values = [function(w) for w in self.grid]
        found = [
            crossings.solve(function, self.grid[k], self.grid[k + 1])
            for k in range(len(values) - 1)
            if values[k] * values[k + 1] <= 0
        ]
        # The sign also changes where an undamped root makes the phase jump.
        return [w for w in dict.fromkeys(found) if abs(function(w)) < 1e-9]

    def leads(self, w: float, aim: float, count: int) -> tuple[float, list[Lead]] | None:
        """The gain and the equal sections that cross at `w` with this margin, if any can."""
        each = (aim - self.margin(w)) / count
        if each > MOST_LEAD:
            return None
        if each <= 0:
            return self.unit_gain(w), []
        lead = lead_at(w, each)
        return self.unit_gain(w) * (lead.zero / w) ** count, [lead] * count

    def lag(self, w: float, gain: float, spacing: float) -> tuple[list[Lead], list[Row]]:
        ratio, so_far = self.least_gain / gain, f"{self.name} = {_n(gain * self.constant)} so far"
        if ratio <= 1:
            return [], [("Lag ratio", f"{so_far}, which needs no lag")]
        lag = Lag(w / spacing, w / spacing / ratio)
        return [lag], [
            ("Lag ratio", f"{so_far}, so β = {_n(ratio)}"),
            ("Lag corners", f"zero ωc/{spacing} = {_n(lag.zero)}, pole {_n(lag.pole, 'rad/s')}"),
        ]

    def crossover_step(self, w: float) -> Row:
        return "Crossover", f"at {_n(w, 'rad/s')} the plant leaves {_n(self.margin(w), '°')}"

    def gain_step(self, w: float, gain: float) -> Row:
        return "Gain", f"K = {_n(self.sign * gain)} makes |L| = 1 at {_n(w, 'rad/s')}"

    def lead_steps(self, w: float, gain: float, leads: list[Lead], cost: float = 0) -> list[Row]:
        steps, closing = [self.crossover_step(w)], [self.gain_step(w, gain)]
        if math.isclose(gain, self.least_gain) and (before := self.bare_report()).crossover:
            shortfall = self.phase_margin - before.phase_margin
            steps[:0] = [
                self.constant_step(),
                (
                    "Shortfall",
                    f"K G has a margin of {_n(before.phase_margin, '°')} at "
                    f"{_n(before.crossover, 'rad/s')}, {_n(shortfall, '°')} short",
                ),
            ]
            steps[2], closing = ("New crossover", steps[2][1]), []
        if leads:
            lead, count = leads[0], len(leads)
            alpha = lead.zero / lead.pole
            each = _n(math.degrees(math.asin((1 - alpha) / (1 + alpha))), "°")
            reserve = f" ({cost:g}° is kept for a lag)" if cost else ""
            steps += [
                ("Lead", f"{f'{count} × ' if count > 1 else ''}{each}{reserve}: α = {_n(alpha)}"),
                ("Lead corners", f"zero {_n(lead.zero)}, pole {_n(lead.pole, 'rad/s')}"),
            ]
        return steps + closing

    def constant_step(self) -> Row:
        wanted = f"{self.name} = {_n(self.least_gain * self.constant)}"
        return "Gain", f"{wanted} needs K = {_n(self.sign * self.least_gain)}"

    def bare_report(self) -> LoopReport:
        return loop_report(self.model.scaled(self.least_gain))

    def gain_alone(self) -> Compensation | None:
        if not self.least_gain:
            return None
        design = self.confirm(self.least_gain, [], [self.constant_step()])
        self.rejected = None
        return design

    def confirm(
        self, gain: float, sections: Iterable[Section], steps: list[Row]
    ) -> Compensation | None:
        parts = tuple(sections)
        report = loop_report(self.model * compensator(gain, parts))
        lowest = min((w for w, _ in report.gain_crossovers), default=0)
        if not (
            report.stable
            and abs(report.phase_margin) >= self.phase_margin / _HAIR
            and lowest >= self.lowest / _HAIR
            and abs(report.error_constant) >= self.least_gain * self.constant / _HAIR
        ):
            self.rejected = self.rejected or report
            return None
        margin = (
            f"phase margin {_n(report.phase_margin, '°')} at {_n(report.crossover, 'rad/s')}"
            if report.crossover
            else "no crossover"
        )
        check = ("Check", f"stable, {margin}, {self.name} = {_n(report.error_constant)}")
        named = tuple((name, text) for name, text in [*steps, check])
        return Compensation(self.sign * gain, parts, named, report)

    def shortage(self, max_sections: int) -> str:
        w = self.grid[0]
        return (
            f"At {_n(w, 'rad/s')} the plant's phase is "
            f"{_n(math.degrees(self.response.at(w).imag), '°')}, and from there up the margin "
            f"needs more lead than the {max_sections * MOST_LEAD:g}° allowed. Raise max_sections, "
            "or ask for a lower crossover or margin."
        )

    def refusal(self, reason: str) -> ValueError:
        """`reason` applies if the formulas never got as far as a design to check."""
        if report := self.rejected:
            fault = "has a second crossover that breaks the limits"
            reason = (
                "Every loop shaped for this margin fails the final check: the first "
                f"{fault if report.stable else f'is {report.verdict}'}. Ask for less, or shape "
                "the loop in design_studio."
            )
        model = self.model
        limits = [f"dead time of {_n(model.delay, 's')}"] if model.delay else []
        for kind, roots in (("zero", model.zeros), ("pole", model.poles)):
            if np.any(roots.real > 0):
                limits.append(f"right-half-plane {kind} at {root_list(roots[roots.real > 0], 3)}")
        cause = f" The plant's {' and '.join(limits)} would limit any controller." if limits else ""
        return ValueError(f"This procedure cannot meet the specification. {reason}{cause}")


def _n(value: float | None, unit: str = "") -> str:
    return number(value, unit, 3)


def _counts(max_sections: int) -> range:
    if max_sections not in (1, 2, 3, 4):
        raise ValueError(f"The max_sections must be 1, 2, 3 or 4, not {max_sections!r}.")
    return range(1, int(max_sections) + 1)


def _checked(plant: System) -> Transfer:
    model = checked_plant(plant)
    hidden = model.reduced[2][model.reduced[2].real >= 0]
    if hidden.size:
        raise ValueError(
            f"A zero of the plant cancels its pole at {root_list(hidden)}, so no controller can "
            "make the loop stable. Check the model."
        )
    return model

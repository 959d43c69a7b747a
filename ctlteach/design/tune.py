"""Automatic tuning: the controller of a given form that meets the specifications.

Of those that do, it takes the one with the largest low-frequency gain. For PI control under a
limit on Ms that is the criterion of Åström, Panagopoulos and Hägglund (Automatica, 1998): the
integrated error after a step disturbance is 1/kI. The search itself is a general numerical one.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.report import Report, Row
from ctlteach.analysis.specs import SpecReport, Specs
from ctlteach.design.discretise import equivalent
from ctlteach.design.sampled_loop import sampled_loop
from ctlteach.design.tune_forms import SHAPES, Sections
from ctlteach.design.tune_search import Close, Search, excess
from ctlteach.design.tune_starts import corners, natural_sign, screen
from ctlteach.models.checks import checked_plant
from ctlteach.models.controllers import compensator
from ctlteach.models.family import Family, named
from ctlteach.models.polynomial import Array, pad
from ctlteach.models.systems import (
    AnySystem,
    System,
    Systems,
    as_transfer,
    check_sample_time,
    family_of,
    system,
    to_system,
)
from ctlteach.models.transfer import Transfer
from ctlteach.models.typed import clock_of
from ctlteach.models.typeset import number, polynomial_text, significant

FORMS = tuple(SHAPES)
# A limit this near, as a fraction, is one that stopped the search.
_REACHED = 0.01


@dataclass(frozen=True, repr=False)
class Tuning(Report):
    """A tuned controller, with the verdict of `Specs.check` in `check`.

    In s, it is `gain` times the `sections` in Bode `form`, as the studio takes them. `bounded_by`
    lists the limits that stopped its gain from growing.
    """

    controller: AnySystem
    kind: str
    gain: float
    sections: Sections
    check: SpecReport
    bounded_by: tuple[str, ...]
    notes: tuple[str, ...]
    form: str = "bode"

    @property
    def transfer(self) -> Transfer:
        """So that the result may stand wherever a controller is wanted."""
        return as_transfer(self.controller)

    @property
    def met(self) -> bool:
        return self.check.met

    @property
    def stable(self) -> bool:
        return self.check.stable

    @property
    def summary(self) -> str:
        """The outcome in one sentence."""
        name = f"{self.kind} {'controller' if self.kind.isupper() else 'compensator'}"
        scope = " for every plant" * bool(self.check.note)
        if not self.stable:
            return f"The search found no {name} that makes the loop stable{scope}."
        if not self.met:
            return f"The search found no {name} that meets every limit; this is its nearest miss."
        if not self.check.outcomes:
            return f"This {name} makes the loop stable{scope}."
        return f"This {name} meets the specifications{scope}."

    def _title(self) -> str:
        return self.summary

    def _rows(self) -> list[Row]:
        return self.check._rows()

    def _notes(self) -> Sequence[str]:
        return [*self.check._notes(), *self.notes]


def tune(
    plant: Systems,
    specs: Specs,
    form: str = "PI",
    *,
    sensor: System = 1,
    dt: float | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> Tuning:
    """Search for a controller that meets the specifications, and rejects a disturbance best.

    Of the controllers that meet them, it takes the one with the largest gain at low frequency: kI,
    or C(0). If it finds none it returns the nearest miss, which does not prove that none exists.

    So that the gain stays finite and the design sound, it adds limits of its own where yours leave
    room: on Ms, on the crossover, and on the ratios of break frequencies. They give way to yours,
    and the report names any that mattered.

    Parameters
    ----------
    plant : system, or a list or dict of systems
        Several plants, the nominal one first, must all meet the specifications. A plant may be
        unstable, have dead time, or be sampled.
    specs : Specs
    form : str
        "PI", "PID" (with a filtered derivative), "lead", "lag" or "lead-lag".
    sensor : system
        H, in the return path.
    dt : float, optional
        The sample period in seconds. A plant in s is held, and the controller is in z.
    parameters : dict, optional
        For each symbol in a typed plant, a value or a range (low, high).

    Returns
    -------
    Tuning
        `controller`, for negative feedback, and in z if the plant is; `met` and `stable`;
        `bounded_by`; and `gain` and `sections`, with which `design_studio` opens the design.

    Examples
    --------
    >>> tuned = ctl.tune("1/(s + 1)^3", ctl.Specs(ms=1.4), "PI")
    >>> tuned.met, tuned.bounded_by
    (True, ('Ms ≤ 1.4',))
    """
    if dt is not None:
        check_sample_time(dt)
    if isinstance(plant, str):
        plant = system(plant, dt=clock_of(plant, dt or 0), parameters=parameters)
    elif parameters:
        raise ValueError('parameters= is for one plant typed with symbols, such as "k/(s + a)".')
    plants = family_of(plant).each(lambda member: checked_plant(member, sampled=True))
    back = as_transfer(sensor)
    if period := dt or 0.0:

        def sampled(name: str, controller: Transfer) -> Loop:
            return sampled_loop(plants[name], controller, back, period)

        held = plants.each(lambda model: sampled_loop(model, 1, back, period).open)
        return tune_loops(held, sampled, specs, form)
    seen = plants.each(lambda model: model * back)
    dt = seen.nominal.dt

    def close(name: str, controller: Transfer) -> Loop:
        return Loop(plants[name], equivalent(controller, dt) if dt else controller, back)

    return tune_loops(seen, close, specs, form)


def tune_loops(seen: Mapping[str, Transfer], close: Close, specs: Specs, form: str) -> Tuning:
    """`tune` in any structure. `close(name, controller in s)` gives the loop that is judged.

    `seen` holds the rest of each loop, as the controller sees it; it only guides the search.
    """
    family = named(seen)
    plants = list(seen.values())

    def loops(controller: Transfer) -> Family[Loop]:
        made = Family({name: close(name, controller) for name in family})
        made.sampling = family.sampling
        return made

    spelt = str(form).lower().replace(" ", "-").replace("lag-lead", "lead-lag")
    form = next((name for name in FORMS if name.lower() == spelt), form)
    _check(plants, specs, form)
    low, high, customs = _scope(plants, specs)
    searches: list[Search] = []
    for sign in (natural_sign(plants[0]), -natural_sign(plants[0])):
        for shape in SHAPES[form]:
            screened = screen(plants, shape, sign, low, high)
            searches.append(Search(list(seen), close, specs, customs, shape, sign, screened))
            searches[-1].run()
        if any(search.best.stable for search in searches):
            break
    search = min(searches, key=lambda search: search.best.rank())
    gain, sections = _rounded(search, loops)
    controller = compensator(gain, sections)
    closed = loops(controller)
    check = specs.check(closed)
    count = sum(len(each.tried) for each in searches)
    bounds, notes = _account(search, check, customs.check(closed), form, count)
    dt = plants[0].dt
    return Tuning(
        controller=to_system(equivalent(controller, dt) if dt else controller),
        kind=form,
        gain=gain,
        sections=sections,
        check=check,
        bounded_by=bounds,
        notes=(*_written(controller, form, dt), *notes),
    )


def _check(plants: Sequence[Transfer], specs: Specs, form: str) -> None:
    if not isinstance(specs, Specs):
        raise ValueError("Give specifications as ctl.Specs(ms=1.6, rise_time=0.5).")
    if form not in FORMS:
        raise ValueError(f"There is no form {form!r}. Choose from: {', '.join(FORMS)}.")
    for plant in plants:
        if checked_plant(plant, sampled=True).dt != plants[0].dt:
            raise ValueError("The plants have different sample times. Give them all the same one.")


def _scope(plants: Sequence[Transfer], specs: Specs) -> tuple[float, float, Specs]:
    """The crossover frequencies to look between, and the limits that the specifications lack."""
    given = specs.given()
    rates = {"rise_time": 1.8, "settling_time": 4.6, "delay_margin": 1.0}
    asked = [rates[name] / given[name] for name in rates if name in given]
    asked += [given[name] for name in ("crossover", "max_crossover", "bandwidth") if name in given]
    asked += [limit[0] for limit in given.values() if isinstance(limit, tuple)]
    own = [w for plant in plants for w in corners(plant)]
    if not own and not asked:
        gain, integrators = plants[0].low_frequency
        own = [abs(gain) ** (1 / integrators) if integrators > 0 else 1.0]
    fastest = significant(max([10 * w for w in own] + [2 * w for w in asked]), 3)
    customs: dict[str, Any] = {}
    if not given.keys() & {"ms", "mt"}:
        damped = given.keys() & {"phase_margin", "overshoot_pct", "damping"}
        customs["ms"] = 2.0 if damped else 1.4
    capped = given.keys() & {"max_crossover", "delay_margin", "high_attenuation"}
    if not capped and not ("effort" in given and plants[0].relative_degree):
        customs["max_crossover"] = fastest
    reach = min([fastest, *(3 / plant.delay for plant in plants if plant.delay)])
    return min(own + asked) / 30, 1.5 * reach, Specs(**customs)


def _rounded(search: Search, loops: Callable[[Transfer], Family[Loop]]) -> tuple[float, Sections]:
    """The best design, in the fewest digits that leave it as good."""
    gain, sections = search.design(search.best.point)
    for digits in (4, 5, 6):
        short = tuple(
            replace(part, **{name: significant(x, digits) for name, x in vars(part).items()})
            for part in sections
        )
        check = search.specs.check(loops(compensator(significant(gain, digits), short)))
        if check.met >= search.best.met and check.stable >= search.best.stable:
            return significant(gain, digits), short
    return gain, sections


def _written(controller: Transfer, form: str, dt: float) -> list[str]:
    """The controller as text that `system` reads, and a PI or PID law's gains."""
    top, bottom = ("".join(_factors(roots)) for roots in (controller.zeros, controller.poles))
    bottom = f"({bottom})" if len(controller.poles) > 1 else bottom
    lines = [f"C(s) = {controller.gain:.6g}{top}/{bottom}"]
    if form.isupper():
        lag = controller.den[0] / controller.den[1] if form == "PID" else 0
        second, first, ki = pad(controller.num, 3) / controller.den[-2]
        kp = first - ki * lag
        lines += [f"kP = {number(kp)}, kI = {number(ki)}"]
        if lag:
            lines[1] += f", kD = {number(second - kp * lag)}, filter τ = {number(lag, 's')}"
    return lines + [
        f"The controller returned is its Tustin equivalent, sampled every {dt:g} s."
    ] * bool(dt)


def _factors(roots: Array) -> Iterator[str]:
    for root in sorted(roots[roots.imag >= 0].tolist(), key=abs):
        factor = [1, -2 * root.real, abs(root) ** 2] if root.imag else [1, -root.real]
        yield f"({polynomial_text(factor)})" if root else "s"


def _account(
    search: Search, yours: SpecReport, added: SpecReport, form: str, count: int
) -> tuple[tuple[str, ...], list[str]]:
    """The limits that bounded the design, and sentences on how it was found."""
    best = search.best
    if not yours.met:
        return (), [
            f"Of {count} controllers tried, none did better, which does not prove that none can. "
            f"Try {'looser limits or ' * best.stable}another form."
        ]
    # A settling time may be well inside its limit, and jump past it with a little more gain.
    bolder = search(best.point + np.eye(len(best.point))[0] * _REACHED)
    reached = [
        outcome.requirement
        for outcome, over in zip(yours.outcomes, bolder.excess, strict=True)
        if over > 0 or (outcome.limit and excess(outcome) > -_REACHED)
    ]
    held, passed = [], []
    wordings = [
        (o.requirement, f" (it is {number(o.measured, o.unit, 3)})") for o in added.outcomes
    ]
    wordings += [(custom.wording, "") for custom in search.shape.customs]
    for (wording, value), over in zip(wordings, best.custom, strict=True):
        held += [wording] * bool(abs(over) <= _REACHED)
        passed += [wording + value] * bool(over > _REACHED)
    if np.any(best.point > search.high - _REACHED):
        held.append("the edge of the range searched")
    aim = "integral gain" if form.isupper() else "gain at zero frequency"
    notes = [f"Of {count} controllers tried, it has the largest {aim} within the limits."]
    notes += [f"Your limits that bound it: {'; '.join(reached)}."] * bool(reached)
    notes += [f"Limits added by tune that bound it: {'; '.join(held)}."] * bool(held)
    notes += [f"Limits added by tune that gave way: {'; '.join(passed)}."] * bool(passed)
    return (*reached, *held) or tuple(passed), notes

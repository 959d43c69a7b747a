"""The design studio: any plant, any compensator and structure, any of the panels."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from ctlteach.analysis.closed_loop import Loop, starting_gain
from ctlteach.analysis.specs import Specs
from ctlteach.analysis.structure import TITLES
from ctlteach.design.sampled_loop import bode_factor
from ctlteach.explorers import studio_changes as follow
from ctlteach.explorers.bench import Bench, Design
from ctlteach.explorers.blocks import Block, read_block
from ctlteach.explorers.editors import Sections
from ctlteach.explorers.engine import Explorer
from ctlteach.explorers.shaping import checked_gain
from ctlteach.explorers.side_panels import close_up_if_crowded, crowds, machine_parts
from ctlteach.explorers.studio_code import USUAL_PANELS, studio_code
from ctlteach.explorers.studio_controls import studio_controls
from ctlteach.explorers.studio_panels import Panels, arrangement, diagram, on_locus
from ctlteach.explorers.studio_readouts import readouts, tuned
from ctlteach.models.controllers import Section
from ctlteach.models.family import named
from ctlteach.models.parameters import checked_parameters, spelling
from ctlteach.models.plants import PLANTS
from ctlteach.models.systems import System, Systems
from ctlteach.views.scene import Changes

if TYPE_CHECKING:
    from ctlteach.measured import MeasuredSweep

_Factors = System | Sequence[System | Section]


def design_studio(
    plant: Systems = PLANTS["motor"],
    *,
    sensor: System = 1,
    gain: float | None = None,
    sections: Sequence[Section] = (),
    specs: Specs | None = None,
    panels: Sequence[str] = USUAL_PANELS,
    measured: MeasuredSweep | None = None,
    overlays: Sequence[str] | None = None,
    machine: str | bool | None = None,
    controller: _Factors | None = None,
    prefilter: _Factors | None = None,
    feedforward: _Factors | None = None,
    inner: _Factors | None = None,
    inner_controller: _Factors | None = None,
    shaping: str = "controller",
    form: str = "bode",
    dt: float | None = None,
    parameters: Mapping[str, Any] | None = None,
    against: str | None = None,
    limit: float | None = None,
    kept: Mapping[str, Any] | None = None,
    tune: bool = True,
) -> Explorer:
    """Design a controller by dragging in any panel, against specifications that you set.

    The law is u = Ci (C (F r - H y) - Hi y) + Cff r. All but C stay out of sight until they are
    given here or chosen from the More menu. *Code* gives the call that reopens the studio.

    Parameters
    ----------
    plant, sensor : system
        In s or in z. Type dead time as exp(-2s). Each symbol, as in "1/(m s + b)", gets a slider.
        A list or dictionary of plants, the nominal one first, is drawn and judged as a family.
    gain : float, optional
        The opening K; by default a lively but stable one. It may be negative.
    sections : list of sections
        The opening compensator, such as `[ctl.Lead(zero=2, pole=10)]`.
    specs : Specs, optional
        Limits that are shaded on the plots and judged under them.
    panels : list of str
        Any of "locus", "Bode", "Nyquist", "Nichols", "S/T", "step", "disturbance", "effort".
    measured : MeasuredSweep, optional
        A sweep of the plant, from `read_sweep`. Times the controller and the sensor, it is drawn
        as dots on the Bode and Nichols panels of a single continuous loop.
    overlays : list of str
        Any of "grid" for the locus, "Bode asymptotes", "true scale" for the Nyquist plot, and
        "step marks". A sampled design opens with the grid.
    machine : str or False, optional
        A drawn machine that plays the step response: "antenna", "car", "parking", "spring",
        "tank", "heater" or "ball". For a plant of the course that has one, it is offered.
    controller, prefilter, feedforward : system, optional
        C (in place of `gain` and `sections`), F and Cff: text, a system, a `PID`, or a list of
        factors such as `[2, ctl.Lead(1, 10)]`. Each becomes a gain and sections, to be dragged.
    inner, inner_controller : system, optional
        Hi and Ci. `inner="0.5s"` feeds back half the output's rate. With a sample time, Hi is a
        sensor on a continuous plant, and is sampled with it.
    shaping : str
        Which of those five blocks the gain, the sections and the handles belong to. The locus and
        frequency plots show the loop broken there. Specifications on margins are the outer loop's.
    form : str
        "bode" is K (s/z + 1)/(s/p + 1), but a lag or a PI section has gain 1 at high frequency.
        "root" is K (s + z)/(s + p). The Form menu rewrites a controller without changing it.
    dt : float, optional
        The sample period in seconds. The plant is held, and blocks in s go to z by Tustin's method.
    parameters : dict, optional
        For each symbol a value, or a range (low, high) or (low, high, nominal); by default 1.
    against : str, optional
        The symbol to draw the locus against, in place of the gain.
    limit : float, optional
        The largest |u| that the actuator can give, in the step and effort panels.
    kept : dict, optional
        Up to four designs to compare with, by name: a controller, or a dictionary of blocks.
    tune : bool
        Whether the More menu offers the *Tune* button.

    Returns
    -------
    Explorer
        Its `controller` is the present C, and its `design` the whole loop with the nominal plant.

    Examples
    --------
    >>> studio = ctl.design_studio("1/(s + 1)^2", gain=2, sections=[ctl.PI(0.5)])
    >>> print(studio.readouts[1])
    PI gains: kP = 2, kI = 1
    >>> ctl.design_studio("1/(s(s + 1))", controller=9, inner="5s").design.poles.real.tolist()
    [-3.0, -3.0]
    """
    bench = Bench()
    drawing = Panels(bench, measured)
    blocks = dict(
        zip(TITLES, (controller, prefilter, feedforward, inner, inner_controller), strict=True)
    )
    blocks = {name: block for name, block in blocks.items() if block is not None}
    plants = named(plant)
    dt = follow.sample_time_of([*plants.values(), sensor, *blocks.values()], dt)
    (name, text), *others = plants.each(bench.text_of).items()
    if form not in ("bode", "root"):
        raise ValueError(f'The form is "bode" or "root", not {form!r}.')
    checked_parameters(parameters, [], strict=False)
    overlays = ("grid",) * bool(dt) if overlays is None else overlays
    values: dict[str, Any] = {
        "plant": text, "plant_name": name, "others": tuple(others), "sensor": bench.text_of(sensor),
        "dt": dt, "parameters": dict(parameters or {}), "form": form, "shaping": shaping,
        "specs": specs or Specs(), "panels": panels, "overlays": overlays, "limit": limit,
        "more": ("controller",) * (controller is not None), **follow.PLAIN_INPUT,
    }  # fmt: skip
    values["kept"] = {
        title: follow.read_design(bench, given, text, dt, values["parameters"])
        for title, given in follow.checked_names({} if kept is None else kept).items()
    }
    opening = _opening(bench, values, blocks, gain, sections)
    if shaping not in dict(opening.blocks):
        raise ValueError(follow.shaping_refusal(shaping, opening))
    values["against"] = spelling(against, values["parameters"]) if against else ""
    values |= follow.settled(bench, values, opening)
    if gain is not None and shaping == "controller":
        values["gain"] = abs(float(gain))  # To the last digit, whatever the form.

    def design(
        plant: str, sensor: str, gain: float, sign: int, sections: Any, form: str,
        blocks: Any, shaping: str, dt: float, parameters: Any,
    ) -> Loop:  # fmt: skip
        return bench.loop(locals())

    def shaped(**values: Any) -> Loop:
        return on_locus(bench.loop(values), values["shaping"])

    def adjust(changes: Changes, **values: Any) -> Changes:
        further = follow.consequences(bench, changes, values)
        altered = {key: value for key, value in further.items() if value is not values[key]}
        return {**further, **close_up_if_crowded(shaped, {**changes, **altered}, values)}

    first = bench.family(values).nominal
    switch, played = machine_parts(first.blocks["plant"], machine, by_itself=False)
    tuner = partial(tuned, bench) if tune else None
    controls, extras = studio_controls(values, crowds(shaped(**values)), switch, tuner)
    fixed = {"machine": machine, "tune": tune, "measured": measured is not None}
    studio = Explorer(
        design,
        controls,
        [*drawing.all(), played, diagram, drawing.table],
        readouts=partial(readouts, bench),
        code=partial(studio_code, bench, fixed),
        adjust=adjust,
        title="Design studio",
        layout=arrangement,
        height=380,
    )
    studio.extras = extras
    return studio


def _opening(
    bench: Bench, values: dict[str, Any], given: dict[str, Any], gain: Any, sections: Any
) -> Design:
    """The first design. It also settles `values["parameters"]`, which the gain may depend on."""
    dt, declared = values["dt"], values["parameters"]
    own = Sections((), sections).initial()
    if "controller" in given and (gain is not None or own):
        raise ValueError("Give either controller=, or gain= and sections=, but not both.")
    design = Design((("controller", Block(1.0, own)),), dt)
    for name, block in given.items():
        clock = bench.clock(name, values["plant"], dt)
        design = design.with_block(name, read_block(block, clock, declared))
    values["parameters"] = bench.parameters(values, [design, *values["kept"].values()])
    for name in declared:
        spelling(name, values["parameters"])
    if "controller" in given:
        return design
    if gain is None:
        return design.with_block(
            "controller", Block(starting_gain(bench.loop(values, design).open), own)
        )
    factor = bode_factor(own, dt) if values["form"] == "root" else 1
    return design.with_block("controller", Block(checked_gain(gain) / factor, own))

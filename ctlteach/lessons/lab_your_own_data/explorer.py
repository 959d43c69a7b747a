"""Your own data: upload or name a file, fit a model, and tune a controller for it."""

import inspect
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

from ctlteach.analysis.closed_loop import Loop
from ctlteach.design import ziegler_nichols as rules
from ctlteach.explorers.code import system_code
from ctlteach.explorers.controls import Choice, Control, Slider, Text, Toggle
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.lab_your_own_data.upload import FileUpload
from ctlteach.measured import MeasuredSweep, StepTest, Upload, read_step_test, read_sweep
from ctlteach.measured.files import OptionNeeded
from ctlteach.measured.fitting import StepFit, SweepFit, fit_fopdt, fit_sopdt, fit_sweep
from ctlteach.measured.samples import simulated_heater, simulated_servo
from ctlteach.measured.steps import is_sweep
from ctlteach.measured.table import read_table
from ctlteach.models.controllers import PID
from ctlteach.models.systems import AnySystem, as_transfer
from ctlteach.views import measured_panels as views, time_panels
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.scene import Readout, Scene, Table

STEP, SWEEP = "step test", "sweep"
_READERS: dict[str, Callable[..., Any]] = {STEP: read_step_test, SWEEP: read_sweep}
_SAMPLES = {STEP: cache(simulated_heater), SWEEP: cache(simulated_servo)}
_RAMP = 3
_OPTION = re.compile(r"""\s*(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^,=]+?))\s*(?:,|$)""")


class _Entry(Text):
    def describe(self, value: Any) -> str:
        return value


def parse_options(text: str, kind: str) -> dict[str, Any]:
    """`output=T1, time_unit="ms"` as arguments for the reader."""
    names = list(inspect.signature(_READERS[kind]).parameters)[1:]
    options: dict[str, Any] = {}
    while text.strip():
        match = _OPTION.match(text)
        if not match or match[1] not in names:
            raise ValueError(
                f"Write options as name=value, with commas between. For a {kind} the names are "
                f"{', '.join(names)}."
            )
        value, text = match[2] or match[3] or match[4], text[match.end() :]
        if match[4]:
            value = {"True": True, "False": False}.get(value, value)
            with suppress(ValueError):
                value = int(value) if re.fullmatch(r"-?\d+", match[4]) else float(match[4])
        options[match[1]] = value
    return options


@dataclass(frozen=True)
class Tuned:
    """A fit, and the controller that Ziegler and Nichols would give its model."""

    fit: StepFit | SweepFit
    rule: str
    share: float

    @property
    def plant(self) -> AnySystem:
        return self.fit.system

    @property
    def data(self) -> StepTest | MeasuredSweep:
        return self.fit.test if isinstance(self.fit, StepFit) else self.fit.sweep

    @cached_property
    def pid(self) -> PID:
        full = _tuning(self.fit, self.rule)
        return PID(self.share * full.kp, full.ti, full.td)

    @property
    def controller(self) -> AnySystem:
        return self.pid.system

    @cached_property
    def loop(self) -> Loop:
        return Loop(self.plant, self.pid.transfer)


@lru_cache(maxsize=4)
def _tuning(fit: StepFit | SweepFit, rule: str) -> PID:
    if isinstance(fit, StepFit):
        if not fit.test.has_input:
            raise ValueError(
                "The input is unknown, and so are the plant's gain and dead time. Type "
                "step_size= and step_time= under Options."
            )
        return rules.tune_reaction_curve(*rules.reaction_curve(fit.system), rule)
    return rules.tune_ultimate_gain(*rules.ultimate_point(fit.system), rule)


def _kind_of(source: Any, otherwise: str) -> str:
    try:
        return SWEEP if is_sweep(read_table(source)) else STEP
    except ValueError as error:
        # If no option would help, keep the present work.
        if isinstance(source, Upload) and not isinstance(error, OptionNeeded):
            raise ValueError(f"Could not use {source.name}, so nothing changed. {error}") from None
        return otherwise


def own_data_explorer(
    file: str | Path = "", *, kind: str | None = None, options: str = ""
) -> Explorer:
    """Fit a model to a step test or a sweep, and tune a controller for it.

    With no file, it opens a simulated record. `kind` is "step test" or "sweep", and `options` are
    the reader's arguments, such as "output=T1, time_unit=ms". `.design.fit`, `.design.plant` and
    `.design.pid` hold your results.
    """

    @lru_cache(maxsize=2)
    def read(source: Any, saved: object, kind: str, options: str) -> StepTest | MeasuredSweep:
        return _READERS[kind](source, **parse_options(options, kind))

    @lru_cache(maxsize=8)
    def fitted(data: Any, order: int, poles: int, zeros: int, delay: bool) -> StepFit | SweepFit:
        if isinstance(data, StepTest):
            return fit_sopdt(data) if order == 2 else fit_fopdt(data, integrator=order == _RAMP)
        return fit_sweep(data, poles or None, None if zeros < 0 else zeros, delay=delay)

    def design(
        upload: Upload | None, file: str, kind: str, options: str, order: int, poles: int,
        zeros: int, delay: bool, rule: str, share: float,
    ) -> Tuned:  # fmt: skip
        source, saved = upload or file.strip(" \"'") or _SAMPLES[kind](), None
        if isinstance(source, str):
            # A file that has been saved again is read again.
            with suppress(OSError, ValueError):
                saved = Path(source).expanduser().stat().st_mtime_ns
        data = read(source, saved, kind, options)
        return Tuned(fitted(data, order, poles, zeros, delay), rule, share)

    def adjust(changes: Mapping[str, Any], kind: str) -> dict[str, Any]:
        if not {"upload", "file"} & set(changes):
            return {}
        upload, name = changes.get("upload"), changes.get("file", "")
        source = upload or name.strip(" \"'")
        more = {"kind": _kind_of(source, kind) if source else kind, "options": ""}
        return more | {"upload": upload, "file": upload.name if upload else name} | dict(changes)

    def step_only(kind: str) -> bool:
        return kind == STEP

    def sweep_only(kind: str) -> bool:
        return kind == SWEEP

    file = str(file)
    counts = {str(n): n for n in range(9)}
    controls: dict[str, Control] = {
        "upload": FileUpload(label="Upload"),
        "file": _Entry(file, 220, label="or name a file"),
        "kind": Choice(
            (STEP, SWEEP), kind or (_kind_of(file, STEP) if file else STEP), label="Read as"
        ),
        "options": _Entry(options, 220, label="Options"),
        "order": Choice(
            {"first order": 1, "second order": 2, "integrator and lag": _RAMP},
            label="Model",
            shown=step_only,
        ),
        "poles": Choice(
            {"auto": 0} | {k: n for k, n in counts.items() if n}, label="Poles", shown=sweep_only
        ),
        "zeros": Choice({"auto": -1} | counts, label="Zeros", shown=sweep_only),
        "delay": Toggle(label="Dead time", shown=sweep_only),
        "rule": Choice(rules.RULES, "PI", label="Rule"),
        "share": Slider(0.1, 1.5, 1, step=0.01, label="Share of the rule's gain"),
    }
    return Explorer(
        design,
        controls,
        [_first_panel, _second_panel, _residuals, _closed_loop],
        readouts=_readouts,
        code=_code,
        adjust=adjust,
        title="Your own data",
        height=340,
    )


@lru_cache(maxsize=2)
def _pictures(fit: StepFit | SweepFit) -> list[Scene]:
    if isinstance(fit, StepFit):
        return [views.record(fit.test, fit), views.record_input(fit.test), views.residuals(fit)]
    return [*views.sweep_panels(fit.sweep, fit.system), views.residuals(fit)]


def _first_panel(tuned: Tuned) -> Scene:
    return _pictures(tuned.fit)[0]


def _second_panel(tuned: Tuned) -> Scene | None:
    pictures = _pictures(tuned.fit)
    return pictures[1] if len(pictures) > 2 else None


def _residuals(tuned: Tuned) -> Scene:
    return _pictures(tuned.fit)[-1]


def _closed_loop(tuned: Tuned) -> Scene | Table:
    try:
        return replace(time_panels.step(tuned.loop), title="Closed loop on the model")
    except ValueError as error:
        advice = "Code gives the lines that open this model in the design studio."
        return Table("No Ziegler-Nichols tuning", [[str(error)], [advice]])


def _readouts(tuned: Tuned) -> list[Readout]:
    fit, data = tuned.fit, tuned.data
    readouts = [Readout(name, text) for name, text in fit.figures()]
    with suppress(ValueError):
        readouts.append(Readout("Controller", repr(tuned.pid)))
        closed = loop_readouts(tuned.loop, figures=("overshoot_pct", "phase_margin"))
        readouts += [readout for readout in closed if readout.label]
    return [*readouts, Readout("", " ".join([data.summary, *data.notes, *fit.notes]))]


def _code(tuned: Tuned, file: str, kind: str, options: str, upload: Upload | None) -> str:
    arguments = parse_options(options, kind)
    listed = "".join(f", {name}={value!r}" for name, value in arguments.items())
    path = tuned.data.name if upload or not file.strip() else file.strip(" \"'")
    lines = [
        "import ctlteach as ctl",
        f"plant = {system_code(as_transfer(tuned.plant))}",
        f"# With the file at hand: data = ctl.{_READERS[kind].__name__}({path!r}{listed})",
    ]
    with suppress(ValueError):
        lines.append(f"controller = ctl.{tuned.pid!r}.system")
    hint = "  # add measured=data to see the sweep" if kind == SWEEP else ""
    return "\n".join([*lines, f"ctl.design_studio(plant){hint}"])

"""The studio's controls. Those that the More menu opens have no widgets until it does."""

from collections.abc import Callable
from typing import Any

from ctlteach.analysis.structure import TITLES
from ctlteach.explorers.bench import Values
from ctlteach.explorers.controls import (
    Button,
    Choice,
    Control,
    Hidden,
    Text,
    Toggle,
    Toggles,
)
from ctlteach.explorers.editors import SpecsEditor
from ctlteach.explorers.shaping import gain_controls
from ctlteach.explorers.studio_changes import MORE, OWN, preset_of
from ctlteach.explorers.studio_editors import (
    Among,
    BlockText,
    Keeper,
    More,
    OptionalSlider,
    Parameters,
)
from ctlteach.explorers.studio_panels import PANELS, has_gain_locus
from ctlteach.models import controllers as forms
from ctlteach.models.plants import PLANTS
from ctlteach.views.scene import Changes
from ctlteach.views.structure_diagram import SYMBOLS

_KINDS = (
    forms.Lead, forms.Lag, forms.PI, forms.SeriesPID, forms.Notch, forms.Integrator,
    forms.Zero, forms.Pole, forms.ZeroPair, forms.PolePair,
)  # fmt: skip
_OVERLAYS = ("grid", "Bode asymptotes", "true scale", "step marks")
# Listed here, and checked by a test, so that the studio opens without the simulator or the tuner.
SHAPES = ("step", "ramp", "sine", "impulse")
PLACES = ("reference", "load", "noise")
FORMS = ("PI", "PID", "lead", "lag", "lead-lag")


def studio_controls(
    start: Values, close_up: bool, machine: Toggle, tune: Callable[..., Changes] | None
) -> tuple[dict[str, Control], list[str]]:
    """All the controls, and the names of those that wait to be asked for."""
    offered = [name for name in MORE if tune or name != "tune"]
    usual: dict[str, Control] = {
        "preset": Choice((OWN, *PLANTS), preset_of(start["plant"]), label="Plant"),
        "plant": Text(start["plant"], 280, label="G ="),
        "sensor": Text(start["sensor"], 130, label="Sensor"),
        **gain_controls(start["sign"] * start["gain"], start["sections"], _KINDS, start["form"]),
        "specs": SpecsEditor(start["specs"], label="Spec"),
        "panels": Toggles(tuple(PANELS), start["panels"], label="Show"),
        "overlays": Toggles(_OVERLAYS, start["overlays"], label="Mark"),
        "close_up": Toggle(close_up, label="Close-up", shown=has_gain_locus),
        "machine": machine,
        "more": More(offered, start["more"], MORE, label="More"),
    }
    extras = _extras(start)
    if tune:
        extras["tune_form"] = Choice(FORMS, label="Tune as", shown=_open("tune"))
        extras["tune"] = Button(tune, label="Tune", shown=_open("tune"))
    unseen = {name: Hidden(start[name]) for name in ("blocks", "others", "plant_name", "kept")}
    return usual | extras | unseen | {"tuned": Hidden("")}, list(extras)


def _open(name: str) -> Callable[..., bool]:
    return lambda more: name in more


def _shapeable(values: Values) -> dict[str, str]:
    return {f"{TITLES[name]} {SYMBOLS[name]}": name for name, _ in values["blocks"]}


def _symbols(values: Values) -> dict[str, str]:
    return {"the gain K": ""} | {name: name for name in values["parameters"]}


def _extras(start: Values) -> dict[str, Control]:
    def optional(name: str, usual: float, **options: Any) -> OptionalSlider:
        middle = start[name] if isinstance(start[name], int | float) and start[name] > 0 else usual
        ends = middle / 20, middle * 20
        return OptionalSlider(*ends, start[name] or 0, log=True, open_ended=True, **options)

    def several(blocks: Any) -> bool:
        return len(blocks) > 1

    return {
        "shaping": Among(_shapeable, start["shaping"], label="Shape the", shown=several),
        **{
            name: BlockText(start[name], 200, label=f"{SYMBOLS[name]} =", shown=_open(name))
            for name in TITLES
        },
        "diagram": Toggle(True, label="Diagram", shown=several),
        "dt": optional("dt", 0.1, label="Sample time", unit="s", shown=_open("dt")),
        "signal": Choice(SHAPES, label="Input", shown=_open("signal")),
        "at": Choice(PLACES, label="as the", shown=_open("signal")),
        "frequency": optional(
            "frequency", 1, label="ω", unit="rad/s", shown=lambda signal: signal == "sine"
        ),
        "limit": optional("limit", 1, label="Limit on |u|", shown=_open("limit")),
        "anti_windup": Toggle(label="Anti-windup", shown=_open("limit")),
        "parameters": Parameters(start["parameters"], shown=lambda parameters: parameters),
        "against": Among(
            _symbols,
            start["against"],
            label="Locus against",
            shown=lambda parameters, panels: parameters and "locus" in panels,
        ),
        "keep": Keeper(shown=_open("kept")),
    }

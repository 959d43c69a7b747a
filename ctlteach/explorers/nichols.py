"""Loop shaping on the extended Nichols chart."""

from collections.abc import Sequence
from dataclasses import replace

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.specs import Specs
from ctlteach.explorers.controls import Slider, Toggles
from ctlteach.explorers.engine import Explorer
from ctlteach.explorers.shaping import compensator_controls
from ctlteach.models import controllers as forms
from ctlteach.models.checks import checked_plant
from ctlteach.models.systems import System
from ctlteach.views import panels
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.scene import Readout, Scene

_KINDS = (forms.Lead, forms.Lag, forms.Integrator, forms.PI, forms.Zero, forms.Pole, forms.Notch)
_FIGURES = ("phase_margin", "gain_margin", "crossover", "overshoot_pct")


class _Bounded(Loop):
    """A loop together with the bounds that its sliders set."""

    specs: Specs


def nichols_explorer(
    plant: System,
    *,
    gain: float | None = None,
    sections: Sequence[forms.Section] = (),
    specs: Specs | None = None,
    contours: Sequence[str] = (),
) -> Explorer:
    """Shape L until it keeps clear of the bounds on |S| and |T|.

    The controller is K times sections in Bode form, such as (s/zero + 1)/(s/pole + 1). `specs`
    sets the sliders' opening values, and any other limits in it are judged too. `contours` may
    name "S" and "T" for a background grid.
    """
    model, given = checked_plant(plant), specs or Specs()

    def design(
        gain: float, sign: int, sections: Sequence[forms.Section], ms: float, mt: float,
        s_low: float, w_low: float, t_high: float, w_high: float,
    ) -> _Bounded:  # fmt: skip
        loop = _Bounded(model, forms.compensator(sign * gain, sections))
        loop.specs = replace(
            given, ms=ms, mt=mt, low_attenuation=(w_low, s_low), high_attenuation=(w_high, t_high)
        )
        return loop

    controls = compensator_controls(model, gain, sections, _KINDS, "bode")
    start = {name: control.initial() for name, control in controls.items()}
    pace = float(
        f"{Loop(model, forms.compensator(start['sign'] * start['gain'], sections)).pace:.1g}"
    )
    w_low, s_low = given.low_attenuation or (pace / 20, 0.1)
    w_high, t_high = given.high_attenuation or (pace * 10, 0.1)

    def frequency(value: float, label: str) -> Slider:
        return Slider(
            value / 100, value * 100, value, log=True, open_ended=True, label=label, unit="rad/s"
        )

    def level(low: float, high: float, value: float, label: str) -> Slider:
        return Slider(min(low, value), max(high, value), value, log=low < 0.1, label=label)

    controls |= {
        "ms": level(0.5, 4.5, given.ms or 1.6, "Ms ≤"),
        "s_low": level(0.001, 1, s_low, "|S| ≤"),
        "w_low": frequency(w_low, "below"),
        "mt": level(0.5, 4.5, given.mt or 1.3, "Mt ≤"),
        "t_high": level(0.001, 1, t_high, "|T| ≤"),
        "w_high": frequency(w_high, "above"),
        "contours": Toggles(("S", "T"), contours, label="Grid"),
    }
    order = [
        "ms",
        "s_low",
        "w_low",
        "mt",
        "t_high",
        "w_high",
        "gain",
        "sign",
        "contours",
        "sections",
    ]
    return Explorer(
        design,
        {name: controls[name] for name in order},
        [
            _chart,
            lambda loop: panels.sensitivities(loop, loop.specs),
            lambda loop: panels.step(loop, loop.specs),
        ],
        readouts=_readouts,
        title="Nichols explorer",
        height=350,
    )


def _chart(
    loop: _Bounded, gain: float, sections: Sequence[forms.Section], contours: Sequence[str]
) -> Scene:
    return panels.nichols(loop, gain, sections, loop.specs, contours)


def _readouts(loop: _Bounded) -> list[Readout]:
    return loop_readouts(loop, loop.specs, _FIGURES)

"""Loop shaping on the extended Nichols chart."""

from collections.abc import Sequence
from dataclasses import replace

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.specs import Specs
from ctlteach.design.sampled_loop import sampled_compensator
from ctlteach.explorers.controls import Control, Slider, Toggle, Toggles
from ctlteach.explorers.engine import Explorer, call
from ctlteach.explorers.shaping import compensator_controls, keep_controller, with_controller
from ctlteach.explorers.side_panels import machine_parts, one_large
from ctlteach.models import controllers as forms
from ctlteach.models.checks import checked_plant
from ctlteach.models.systems import System
from ctlteach.models.typeset import significant
from ctlteach.views import panels
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.sampled_panels import sampled_readouts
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
    machine: str | bool | None = None,
) -> Explorer:
    """Shape L until it keeps clear of the bounds on |S| and |T|.

    The controller opens in Bode form, K (s/z + 1)/(s/p + 1); a lag or a PI section has gain 1 at
    high frequency instead. The Form menu rewrites it without changing it.

    Parameters
    ----------
    plant : system
        In s or in z. The sections stay in s either way, and reach z by Tustin's map.
    gain : float, optional
        The opening K; by default a lively but stable one. It may be negative.
    sections : list of sections
        The opening compensator, such as `[ctl.Lead(zero=2, pole=10)]`.
    specs : Specs, optional
        The sliders' opening values; any other limits in it are judged too. If it asks for no
        attenuation, those bounds open switched off.
    contours : list of {"S", "T"}
        The families of closed-loop magnitude that are drawn as a grid.
    machine : str or False, optional
        A drawn machine that plays the step response: "antenna", "car", "parking", "spring",
        "tank", "heater" or "ball". A plant of the course that is one of these brings its own.

    Returns
    -------
    Explorer
        Its `controller` is the present design.

    Examples
    --------
    >>> explorer = ctl.nichols_explorer("1/(s(s + 1))", gain=14, sections=[ctl.Lead(2, 10)])
    >>> print(explorer.readouts[0])
    C(s) = 14(s/2 + 1) / (s/10 + 1)
    """
    model, given = checked_plant(plant, sampled=True), specs or Specs()

    def design(
        gain: float, sign: int, sections: Sequence[forms.Section], form: str, ms: float, mt: float,
        s_low: float, w_low: float, t_high: float, w_high: float, bands: bool,
    ) -> _Bounded:  # fmt: skip
        loop = _Bounded(model, sampled_compensator(sign * gain, sections, form, model.dt))
        low, high = ((w_low, s_low), (w_high, t_high)) if bands else (None, None)
        loop.specs = replace(given, ms=ms, mt=mt, low_attenuation=low, high_attenuation=high)
        return loop

    shaping = compensator_controls(model, gain, sections, _KINDS, "bode")
    first = sampled_compensator(
        shaping["sign"].initial() * shaping["gain"].initial(), sections, dt=model.dt
    )
    pace = significant(Loop(model, first).pace, 1)
    w_low, s_low = given.low_attenuation or (pace / 20, 0.1)
    highest = min(10 * pace, 2 / model.dt) if model.dt else 10 * pace
    w_high, t_high = given.high_attenuation or (highest, 0.1)
    bands = specs is None or bool(given.low_attenuation or given.high_attenuation)
    switch, played = machine_parts(model, machine)
    controls: dict[str, Control] = {
        "ms": _peak(given.ms or 1.6, "Ms ≤"),
        "s_low": _attenuation(s_low, "|S| ≤"),
        "w_low": _edge(w_low, "below"),
        "mt": _peak(given.mt or 1.3, "Mt ≤"),
        "t_high": _attenuation(t_high, "|T| ≤"),
        "w_high": _edge(w_high, "above"),
        "gain": shaping["gain"],
        "sign": shaping["sign"],
        "contours": Toggles(("S", "T"), contours, label="Grid"),
        "bands": Toggle(bands, label="Bands"),
        "sections": shaping["sections"],
        "form": shaping["form"],
        "overlays": Toggles(("step marks",), label="Show"),
        "machine": switch,
    }
    return Explorer(
        design,
        controls,
        [
            _chart,
            lambda loop: panels.sensitivities(loop, loop.specs),
            lambda loop, overlays: panels.step(loop, loop.specs, overlays),
            played,
        ],
        readouts=with_controller(_readouts),
        adjust=lambda changes, **values: call(keep_controller, {**values, "dt": model.dt}, changes),
        layout=one_large,
        title="Nichols explorer",
        height=350,
    )


def _peak(value: float, label: str) -> Slider:
    return Slider(min(0.5, value), max(4.5, value), value, label=label)


def _attenuation(value: float, label: str) -> Slider:
    low, high = min(0.001, value), max(1, value)
    return Slider(low, high, value, log=True, label=label, shown=lambda bands: bands)


def _edge(value: float, label: str) -> Slider:
    return Slider(
        value / 100, value * 100, value,
        log=True, open_ended=True, label=label, unit="rad/s", shown=lambda bands: bands,
    )  # fmt: skip


def _chart(
    loop: _Bounded, gain: float, sections: Sequence[forms.Section], contours: Sequence[str]
) -> Scene:
    return panels.nichols(loop, gain, sections, loop.specs, contours)


def _readouts(loop: _Bounded) -> list[Readout]:
    return loop_readouts(loop, loop.specs, _FIGURES) + sampled_readouts(loop)

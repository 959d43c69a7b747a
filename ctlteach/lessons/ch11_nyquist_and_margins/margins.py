"""Gain, phase, delay and vector margins, on ordinary loops and on ones that mislead."""

from collections.abc import Mapping
from typing import Any

from ctlteach.analysis.closed_loop import Loop
from ctlteach.explorers.controls import Choice, Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.models.systems import system
from ctlteach.models.typeset import number
from ctlteach.views import panels
from ctlteach.views.readouts import loop_readouts
from ctlteach.views.scene import Readout, Scene

# Each plant, and the gain at which it opens.
EXAMPLES = {
    "ordinary": ("1/(s(s + 1)^2)", 1.0),
    "conditionally stable": ("(s + 10)^2/s^3", 7.0),
    "unstable plant": ("(s + 1)/(s(s/10 - 1))", 2.0),
    "three crossovers": ("(s + 1)(s^2 + 2s + 43.25)/(s^2 (s^2 + 2s + 82)(s^2 + 2s + 101))", 85.0),
}


def stability_margins_explorer(*, example: str = "ordinary", delay: float = 0.0) -> Explorer:
    """See the margins on the Bode and Nyquist plots as the gain and the dead time change.

    Parameters
    ----------
    example : str
        "ordinary", "conditionally stable", "unstable plant" or "three crossovers".
    delay : float
        Dead time in seconds, taken exactly.

    Returns
    -------
    Explorer

    Examples
    --------
    >>> round(stability_margins_explorer().design.report.phase_margin)
    21
    """
    choice = Choice(list(EXAMPLES), example, label="Loop")
    controls = {
        "example": choice,
        "gain": Slider(0.1, 300, EXAMPLES[choice.initial()][1], log=True, label="Gain K"),
        "delay": Slider(0, 2, delay, step=0.005, unit="s", label="Delay"),
    }

    def design(example: str, gain: float, delay: float) -> Loop:
        return Loop(system(EXAMPLES[example][0], delay=delay), gain)

    def adjust(changes: Mapping[str, Any]) -> Mapping[str, Any]:
        if "example" not in changes:
            return {}
        return {"gain": EXAMPLES[changes["example"]][1], "delay": 0.0, **changes}

    return Explorer(
        design,
        controls,
        [panels.bode_gain, panels.bode_phase, _nyquist, panels.step],
        readouts=_readouts,
        adjust=adjust,
        title="Stability margins explorer",
        layout="AC;BC;DC",
        height=480,
    )


def _nyquist(loop: Loop, gain: float) -> Scene:
    # The margins are distances from -1, so they need the true scale.
    return panels.nyquist(loop, gain, overlays=["true scale"])


def _readouts(loop: Loop) -> list[Readout]:
    report = loop.report
    readouts = loop_readouts(loop, figures=("gain_margin", "delay_margin", "overshoot_pct"))
    margins = [f"{number(m, '°', 3)} at {number(w, 'rad/s', 3)}" for w, m in report.gain_crossovers]
    readouts.insert(1, Readout("Phase margin", "; ".join(margins) or "no crossover"))
    distance = 1 / report.ms if report.stable else None
    return [*readouts, Readout("Vector margin", number(distance, digits=3))]

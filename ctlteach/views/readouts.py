"""The figures shown under a loop's plots."""

from collections.abc import Iterable, Sequence

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.specs import KINDS, Outcome, Specs
from ctlteach.models import typeset
from ctlteach.models.typeset import number
from ctlteach.views.scene import Readout

USUAL = ("overshoot_pct", "rise_time", "settling_time", "phase_margin", "gain_margin")


def verdict(loop: Loop) -> Readout:
    return Readout("Closed loop", loop.report.verdict, loop.report.stable)


def judged(outcomes: Iterable[Outcome]) -> list[Readout]:
    return [Readout(f"{o.requirement}:", o.shown, o.met) for o in outcomes]


def loop_readouts(
    loop: Loop, specs: Specs | None = None, figures: Sequence[str] = USUAL
) -> list[Readout]:
    """The verdict, each specification as met or missed, and further `figures` by their names."""
    specs, report = specs or Specs(), loop.report
    readouts = [verdict(loop), *judged(specs.check(loop).outcomes)]
    for name in figures:
        if name in specs.given():
            continue
        label, _, unit, measure = KINDS[name]
        if name == "gain_margin" and report.stable:
            readouts.append(Readout("Gain margin up", typeset.ratio(report.gain_margin_up, 3)))
            if report.gain_margin_down:
                readouts.append(
                    Readout("Gain margin down", typeset.ratio(report.gain_margin_down, 3))
                )
        else:
            readouts.append(
                Readout(label, number(measure(loop, specs) if report.stable else None, unit, 3))
            )
    # The last note of an unstable loop is about margins, which are not shown here.
    return readouts + [Readout("", note) for note in report.notes if "margins" not in note]

"""The figures shown under a loop's plots."""

from collections.abc import Iterable, Mapping, Sequence

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.specs import (
    KINDS,
    Outcome,
    Specs,
    about_family,
    listed,
    loops_of,
    of_member,
    unstable_members,
    worst,
    worst_figure,
)
from ctlteach.models import typeset
from ctlteach.models.family import Family
from ctlteach.models.typeset import number
from ctlteach.views.scene import Readout

USUAL = ("overshoot_pct", "rise_time", "settling_time", "phase_margin", "gain_margin")


def verdict(loop: Loop) -> Readout:
    return Readout("Closed loop", loop.report.verdict, loop.report.stable)


def judged(outcomes: Iterable[Outcome]) -> list[Readout]:
    return [Readout(f"{o.requirement}:", o.shown, o.met) for o in outcomes]


def _family_verdict(loops: Family[Loop], unstable: tuple[str, ...]) -> Readout:
    if len(loops) == 1:
        return verdict(loops.nominal)
    if not unstable:
        return Readout("Closed loop", f"stable for all {len(loops)} plants", True)
    which = f"all {len(loops)} plants" if len(unstable) == len(loops) else listed(unstable)
    return Readout("Closed loop", f"not stable for {which}", False)


def _gain_margins(loops: Family[Loop]) -> list[Readout]:
    up, highest = worst(loops.each(lambda loop: loop.report.gain_margin_up), "≥")
    down, lowest = worst(loops.each(lambda loop: loop.report.gain_margin_down), "≤")
    return [
        Readout("Gain margin up", of_member(typeset.ratio(up, 3), highest)),
        *[Readout("Gain margin down", of_member(typeset.ratio(down, 3), lowest))] * bool(down),
    ]


def loop_readouts(
    loop: Loop | Mapping[str, Loop], specs: Specs | None = None, figures: Sequence[str] = USUAL
) -> list[Readout]:
    """The verdict, each specification as met or missed, and further `figures` by their names.

    Of several loops, each figure is the worst, and names its member.
    """
    specs, loops = specs or Specs(), loops_of(loop)
    unstable = unstable_members(loops)
    readouts = [_family_verdict(loops, unstable), *judged(specs.check(loops).outcomes)]
    for name in figures:
        if name in specs.given():
            continue
        if name == "gain_margin" and not unstable:
            readouts += _gain_margins(loops)
        else:
            value, member = (None, "") if unstable else worst_figure(name, loops, specs)
            text = of_member(number(value, KINDS[name].unit, 3), member)
            readouts.append(Readout(KINDS[name].label, text))
    notes = dict.fromkeys(note for one in loops.values() for note in one.report.notes)
    # The last note of an unstable loop is about margins, which are not shown here.
    shown = [*(note for note in notes if "margins" not in note), about_family(loops)]
    return readouts + [Readout("", note) for note in shown if note]

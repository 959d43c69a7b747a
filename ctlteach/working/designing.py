"""What the lead and lag procedures share: the gain, the target pole, and the final checks."""

import cmath
import math
import numbers
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.frequency import LogResponse, frequency_response
from ctlteach.analysis.locus import gain_at
from ctlteach.analysis.loop import LoopReport, loop_report
from ctlteach.analysis.specs import satisfies
from ctlteach.models.checks import checked_plant, require_positive
from ctlteach.models.systems import System, to_system
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import decibels, number, root_list
from ctlteach.views import locus_panel
from ctlteach.views.scene import Curve, Scene
from ctlteach.working import algebra, latex as tex
from ctlteach.working.algebra import AND, THEN, sentences
from ctlteach.working.margins import crossover_working, margins_picture, phase_sum, response
from ctlteach.working.steps import Step


def plant_by_hand(system: System) -> Transfer:
    plant = checked_plant(algebra.by_hand(algebra.without_gain(system)))
    hidden = plant.reduced[2][plant.reduced[2].real >= 0]
    if hidden.size:
        raise ValueError(
            f"A zero of the plant cancels its pole at {root_list(hidden)}, so no compensator can "
            "make the loop stable. Check the model."
        )
    if not plant.reduced[1].size:
        raise ValueError("This plant has no pole for a compensator to move. Check the model.")
    return plant


def section(zero: float, pole: float, count: int = 1) -> Transfer:
    """((s + zero)/(s + pole))^count."""
    num, den = (algebra.from_roots(np.array([-x] * count, complex)) for x in (zero, pole))
    return Transfer(num, den)


def check_margin(wanted: float) -> None:
    require_positive(phase_margin=wanted)
    if wanted >= 180:
        raise ValueError(f"The phase_margin is in degrees and under 180, not {wanted}.")


def target_pole(plant: Transfer, pole: Any) -> complex:
    s = complex(pole) if isinstance(pole, numbers.Complex) else 0j
    if not (
        cmath.isfinite(s) and s.real < 0 and 1e-6 * abs(s) < abs(s.imag) and 1e-9 < abs(s) < 1e9
    ):
        raise ValueError(
            f"Give a complex pole in the left half-plane, such as -2+3j, not {pole!r:.40}."
        )
    if plant.delay:
        raise ValueError(
            "With dead time the root locus has infinitely many branches. Design on the Bode plot, "
            "with phase_margin=, or for a Padé model, G.pade(1)."
        )
    if any(abs(root - s) < 1e-9 * abs(s) for root in [*plant.poles, *plant.zeros]):
        raise ValueError("The target is a pole or zero of the plant itself. Choose another point.")
    return complex(s.real, abs(s.imag))


def feedback_sign(plant: Transfer) -> float:
    """The sign of gain that makes the characteristic polynomial end as it starts."""
    return math.copysign(1, plant.num[np.flatnonzero(plant.num)[-1]] / plant.den[0])


def critical_phase(loop: Transfer) -> float:
    """By Nyquist's count, the odd multiple of 180 degrees to keep above at the crossover."""
    unstable = int(np.count_nonzero(loop.poles.real > 0))
    return math.degrees(LogResponse(loop).start_phase) + 180 * (unstable - 1)


def margin_at(loop: Transfer, w: float) -> float:
    return response(loop, w)[1] - critical_phase(loop)


def meets(report: LoopReport, wanted: float) -> bool:
    return report.stable and satisfies(abs(report.phase_margin), "≥", wanted)


def constant_name(plant: Transfer) -> str:
    count = plant.low_frequency[1]
    if count < 0:
        raise ValueError(
            "The plant has a zero at the origin, so its error constant is zero at any gain. Leave "
            "out error_constant."
        )
    return ("K_p", "K_v", "K_a")[count] if count < 3 else f"K_{{{count}}}"


def gain_step(plant: Transfer, constant: float | None) -> Step:
    sign = feedback_sign(plant)
    turned = " Feedback round this plant needs a negative gain." * (sign < 0)
    if constant is None:
        text = f"No error constant is asked for, so leave the size of the gain as it is.{turned}"
        return Step(text, f"K_B = {sign:g}", values={"gain": sign}, title="Gain")
    require_positive(error_constant=constant)
    name, (own, count) = constant_name(plant), plant.low_frequency
    gain = sign * constant / abs(own)
    limit = rf"K_B \lim_{{s \to 0}} {tex.power('s', count)}\,G(s)"
    return Step(
        "In Bode form, $C(s) = K_B(s/z + 1)/(s/p + 1)$, the section is 1 at low frequency. So the "
        f"error constant alone sets the gain.{turned}",
        tex.chain(name, limit, tex.times(own, "K_B"), tex.num(gain * own))
        + f"{THEN}K_B = {tex.both(gain)}",
        values={"gain": gain},
        title="Gain",
    )


def bare_step(loop: Transfer, wanted: float) -> Step:
    """The margin that the gain leaves with no section."""
    report = loop_report(loop)
    if not report.gain_crossovers:
        if not report.stable:
            raise ValueError(
                "At this gain the loop is not stable and its magnitude never passes through 1, so "
                "there is no crossover to shape. Change the gain or the error_constant."
            )
        text = "The magnitude of $K_B G$ never passes through 1, so the margin has no limit."
        return Step(text, title="The margin with gain alone")
    crossovers = [w for w, _ in report.gain_crossovers]
    w, (how, formula) = crossovers[-1], crossover_working(loop, crossovers, "K_B G")
    margin = margin_at(loop, w)
    terms = tex.total([tex.deg(-critical_phase(loop)), tex.deg(response(loop, w)[1])])
    return Step(
        sentences(
            "Find the crossover of $K_B G$, and the phase margin there.",
            how,
            "Take the highest." * (len(crossovers) > 1),
            f"This meets the ${tex.deg(wanted)}$ asked for, so the gain alone will do."
            if meets(report, wanted)
            else f"The aim is ${tex.deg(wanted)}$.",
        ),
        tex.lines(
            formula, phase_sum(loop, w, "K_B G"), rf"\text{{PM}} = {terms} = {tex.deg(margin)}"
        ),
        margins_picture(loop),
        {"crossover_before": w, "margin_before": margin},
        "The margin with gain alone",
    )


def _forms(controller: Transfer) -> str:
    """The compensator in root form and in Bode form."""
    if controller.is_gain:
        return f"C(s) = {tex.num(controller.gain)}"
    count, z, p = len(controller.poles), -controller.zeros[0].real, -controller.poles[0].real
    zero, pole = (tex.atom(x) for x in (z, p))
    shapes = tex.frac(f"s + {zero}", f"s + {pole}"), tex.frac(f"s/{zero} + 1", f"s/{pole} + 1")
    gains = controller.gain, controller.low_frequency[0]
    return "C(s) = " + " = ".join(
        tex.dec(gain) + r"\," + (shape if count == 1 else tex.power(tex.bracket(shape), count))
        for gain, shape in zip(gains, shapes, strict=True)
    )


def check_step(
    plant: Transfer, controller: Transfer, wanted: float, before: Transfer | None = None
) -> Step:
    loop = plant * controller
    report, rows = loop_report(loop), [_forms(controller)]
    met = meets(report, wanted)
    if report.crossover:
        margin = tex.deg(report.phase_margin)
        rows.append(phase_sum(loop, report.crossover))
        rows.append(rf"\text{{PM}} = {margin} \text{{ at }} {tex.rate(report.crossover)}")
    if plant.low_frequency[1] >= 0:
        rows[-1] += f"{AND}{constant_name(plant)} = {tex.dec(report.error_constant)}"
    if met:
        verdict = "The closed loop is stable, and the design **meets** the specification."
    else:
        fault = (
            "the margin is too small" if report.stable else f"the closed loop is {report.verdict}"
        )
        verdict = (
            f"The design **misses** the specification: {fault}. This hand procedure can do no "
            "better here, so ask for less, or shape the loop in `ctl.design_studio`."
        )

    def picture() -> list[Scene]:
        scenes = margins_picture(loop)()
        if before is None:
            return scenes
        w = np.geomspace(scenes[0].x.low, scenes[0].x.high, 300)
        magnitude, phase = frequency_response(before, w)
        old = (
            Curve(w, decibels(magnitude + 1e-300), "ghost", "gain alone"),
            Curve(w, phase, "ghost"),
        )
        return [replace(s, items=[c, *s.items]) for s, c in zip(scenes, old, strict=True)]

    values = {
        "controller": to_system(controller),
        "phase_margin": report.phase_margin,
        "met": met,
    }
    text = f"Put the compensator together, and check the finished loop $L = CG$. {verdict}"
    return Step(text, tex.lines(*rows), picture, values, "Check the design")


def gain_at_target(loop: Transfer, s: complex, sign: float) -> tuple[float, str]:
    """The magnitude condition: the gain that makes |K L| = 1 at s, and its arithmetic."""
    gain = sign * abs(gain_at(loop, s))
    poles, zeros = (
        [tex.dec(abs(s - r)) for r in roots.tolist()] for roots in (loop.poles, loop.zeros)
    )
    zeros = [tex.dec(abs(loop.gain))] * (tex.dec(abs(loop.gain)) != "1") + zeros
    lengths = tex.frac(r" \times ".join(poles), r" \times ".join(zeros) or "1")
    return gain, tex.chain("K", "-" * (sign < 0) + lengths, tex.dec(gain))


def magnitude_condition_steps(
    plant: Transfer, shape: Transfer, s: complex, sign: float
) -> Iterator[Step]:
    gain, formula = gain_at_target(algebra.visible(plant) * shape, s, sign)
    yield Step(
        "The magnitude condition gives the gain: the product of the distances from the poles to "
        "$s_0$, over that from the zeros and the plant's own leading coefficient.",
        formula,
        values={"gain": gain},
        title="Gain",
    )
    yield poles_step(plant, shape.scaled(gain), s)


def poles_step(plant: Transfer, controller: Transfer, s: complex) -> Step:
    """The finished design's closed-loop poles, and whether the pair near `s` dominates."""
    loop = Loop(plant, controller)
    others = loop.poles.tolist()
    pair = min(others, key=lambda pole: abs(pole - s))
    for pole in {pair, pair.conjugate()}:
        others.remove(min(others, key=lambda other: abs(other - pole)))
    slowest = max(others, key=lambda pole: pole.real, default=complex(-math.inf))
    if not loop.report.stable:
        verdict = f"The closed loop is **{loop.report.verdict}**, so this design fails."
    elif slowest.real < 4 * pair.real:
        verdict = "The others are at least four times as fast, so the pair dominates."
    elif any(abs(slowest - zero) < 0.25 * abs(slowest) for zero in loop.open.zeros.tolist()):
        verdict = (
            f"The pole at ${tex.pair(slowest)}$ is slow but close to a zero, so it adds only a "
            "small tail. Check the step response."
        )
    else:
        verdict = (
            f"The pole at ${tex.pair(slowest)}$ decays {number(slowest.real / pair.real, digits=2)}"
            " times as fast as the pair: too slowly to neglect. Check the step response."
        )
    return Step(
        f"The design fixes one pair only, so look at all the closed-loop poles. {verdict}",
        tex.lines(
            _forms(controller),
            f"{tex.poly(loop.open.characteristic / loop.open.den[0])} = 0",
            f"s = {tex.root_list(loop.poles)}",
        ),
        lambda: [locus_panel.root_locus(loop)],
        {"controller": to_system(controller), "closed_loop_poles": loop.poles},
        "Check the design",
    )

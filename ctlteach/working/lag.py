"""A lag compensator by hand: on the Bode plot, or beside a pole of the root locus."""

import cmath
import math
from collections.abc import Iterator

from ctlteach.analysis.locus import angle_condition, wrap_degrees
from ctlteach.analysis.loop import loop_report
from ctlteach.design.lead_lag import frequencies_with_margin
from ctlteach.models.checks import require_positive
from ctlteach.models.systems import System
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import decibels, number
from ctlteach.working import algebra, designing, latex as tex
from ctlteach.working.algebra import AND
from ctlteach.working.designing import section
from ctlteach.working.margins import (
    factors_of,
    magnitude_product,
    phase_sum,
    phase_trials,
    response,
)
from ctlteach.working.steps import Step, Working

# A zero a decade below the crossover costs less than arctan(1/10), which is 5.7 degrees.
_SPACING, _ALLOWANCES = 10, (6, 8, 12)
# How many degrees a point may be off the locus and still count as on it, when read from a plot.
_NEAR_LOCUS = 3


def work(
    system: System,
    phase_margin: float | None = None,
    error_constant: float | None = None,
    pole: complex | None = None,
) -> Working:
    plant = designing.plant_by_hand(system)
    title = f"A lag compensator for $G(s) = {tex.system(plant)}$"
    if pole is not None and error_constant is not None and phase_margin is None:
        return Working(
            f"{title}, on the root locus", list(_locus_steps(plant, pole, error_constant))
        )
    if phase_margin is None or pole is not None:
        raise ValueError(
            "Say what the lag is for. Give error_constant=10 with phase_margin=45 to use the Bode "
            "plot, or with the closed-loop pole to keep, pole=-1+1j, to use the root locus."
        )
    designing.check_margin(phase_margin)
    return Working(
        f"{title}, on the Bode plot", list(_bode_steps(plant, phase_margin, error_constant))
    )


def _bode_steps(plant: Transfer, wanted: float, constant: float | None) -> Iterator[Step]:
    first = designing.gain_step(plant, constant)
    gain = first.values["gain"]
    loop = plant.scaled(gain)
    yield from (first, designing.bare_step(loop, wanted))
    if designing.meets(loop_report(loop), wanted):
        yield designing.check_step(plant, section(1, 1, 0).scaled(gain), wanted)
        return

    def designed(w: float) -> Transfer:
        beta = response(loop, w)[0]
        return section(w / _SPACING, w / _SPACING / beta).scaled(gain / beta)

    trials = [
        (aim, w)
        for aim in (wanted + allowance for allowance in _ALLOWANCES if wanted + allowance < 180)
        for w in reversed(frequencies_with_margin(loop, aim))
        if response(loop, w)[0] > 1
    ]
    if not trials:
        raise ValueError(
            "Nowhere below its crossover does the plant's phase pass through the margin that is "
            'needed, and a lag only takes phase away. Use "lead", or ask for less.'
        )
    good = (t for t in trials if designing.meets(loop_report(plant * designed(t[1])), wanted))
    aim, w = next(good, trials[0])
    beta, phase = response(loop, w)
    terms = tex.total(map(tex.deg, (designing.critical_phase(loop), wanted, aim - wanted)))
    how, formula = _phase_working(loop, w, phase)
    yield Step(
        "A lag works by lowering the crossover to where the plant has phase to spare. Allow "
        f"${tex.deg(aim - wanted)}$ for the lag's own phase"
        + rf" (the usual ${_ALLOWANCES[0]}^\circ$ falls short here)" * (aim != trials[0][0])
        + f", and find that frequency. {how}",
        tex.lines(rf"\angle K_B G = {terms} = {tex.deg(phase)}", *formula),
        values={"crossover": w, "plant_phase": phase},
        title="The new crossover",
    )
    yield Step(
        r"Well above its zero, the lag divides the magnitude by $\beta = z/p$. That must bring the "
        "magnitude at the new crossover down to 1.",
        rf"\beta = {magnitude_product(loop, w, 'K_B G')} \quad ({tex.db(decibels(beta))})",
        values={"beta": beta},
        title="Lag ratio",
    )
    zero = w / _SPACING
    yield Step(
        "Put the zero a decade below the crossover, so that little of the lag is left there. Any "
        "lower would only lengthen the slow tail of the step response.",
        rf"z = \frac{{\omega_c}}{{{_SPACING}}} = {tex.dec(zero)}{AND}{_pole(zero, beta)}",
        values={"zero": zero, "pole": zero / beta},
        title="Zero and pole",
    )
    yield designing.check_step(plant, designed(w), wanted, loop)


def _phase_working(loop: Transfer, w: float, phase: float) -> tuple[str, list[str]]:
    """How to find where the phase has this value: by formula if one real root makes it turn."""
    first, *others = factors_of(loop)
    if loop.delay or len({(f.corner, f.turn) for f in others}) != 1 or abs(others[0].slope) != 1:
        trials = [phase_trials(loop, w, "K_B G"), phase_sum(loop, w, "K_B G")]
        return "The phase is a sum of several angles, so close in by trial.", trials
    corner, share = tex.dec(others[0].corner), abs(phase - first.turn) / len(others)
    angle = r"\arctan " + tex.frac(r"\omega_c", corner)
    terms = [
        tex.deg(first.turn) * bool(first.turn),
        tex.times(others[0].turn / 90 * len(others), angle),
    ]
    answer = tex.times(others[0].corner, rf"\tan {tex.dec(share)}^\circ")
    return "", [f"{tex.total(terms)} = {tex.deg(phase)}", rf"\omega_c = {answer} = {tex.rate(w)}"]


def _pole(zero: float, beta: float) -> str:
    numbers = tex.frac(tex.dec(zero), tex.dec(beta))
    return rf"p = \frac{{z}}{{\beta}} = {numbers} = {tex.dec(zero / beta)}"


def _locus_steps(plant: Transfer, pole: complex, constant: float) -> Iterator[Step]:
    s, sign = designing.target_pole(plant, pole), math.copysign(1, plant.gain)
    require_positive(error_constant=constant)
    name, (own, count) = designing.constant_name(plant), plant.low_frequency
    miss = wrap_degrees(angle_condition(plant.scaled(sign), s).phase - 180)
    if abs(miss) > _NEAR_LOCUS:
        raise ValueError(
            f"This pole misses the angle condition by {number(abs(miss), '°', 3)}, so it is not on "
            "the plant's locus, and a lag hardly moves the locus. Choose a pole on it, or design a "
            '"lead" first and give the plant times that lead.'
        )
    gain, formula = designing.gain_at_target(algebra.visible(plant), s, sign)
    so_far = abs(gain * own)
    limit = rf"\lim_{{s \to 0}} {tex.power('s', count)}\,K G(s)"
    yield Step(
        f"The point $s_0 = {tex.point(s)}$ is on the plant's locus. The magnitude condition gives "
        "its gain from the distances to the poles and zeros, and that gives the error constant.",
        tex.lines(formula, f"{name} = {limit} = {tex.dec(gain * own)}"),
        values={"gain": gain, "constant_before": so_far},
        title="Gain alone",
    )
    beta, shape = constant / so_far, section(1, 1, 0)
    yield Step(
        r"The section $(s + z)/(s + p)$ multiplies the error constant by $\beta = z/p$."
        + " No increase is needed here, and so no lag." * (beta <= 1),
        tex.chain(r"\beta", tex.frac(tex.dec(constant), tex.dec(so_far)), tex.dec(beta)),
        values={"beta": beta},
        title="Lag ratio",
    )
    if beta > 1:
        zero = algebra.round_step(-s.real / _SPACING * (1 + 1e-9))
        shape = section(zero, zero / beta)
        angles = [math.degrees(cmath.phase(s + x)) for x in (zero, zero / beta)]
        yield Step(
            "Put the zero at a round value no more than a tenth as far from the imaginary axis as "
            "$s_0$. Seen from there, the zero and the pole then almost coincide, so they take "
            "little angle and the gain can stay.",
            tex.lines(
                f"z = {tex.dec(zero)}{AND}{_pole(zero, beta)}",
                rf"\theta_z - \theta_p = {tex.deg(angles[0])} - {tex.deg(angles[1])} = "
                + tex.deg(angles[0] - angles[1]),
            ),
            values={"zero": zero, "pole": zero / beta, "angle_lost": angles[1] - angles[0]},
            title="Zero and pole",
        )
    yield designing.poles_step(plant, shape.scaled(gain), s)

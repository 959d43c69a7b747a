"""A lead compensator by hand: by the angle condition, or on the Bode plot."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ctlteach.analysis.locus import angle_condition, wrap_degrees
from ctlteach.analysis.loop import LoopReport, loop_report
from ctlteach.design.lead_lag import MOST_LEAD, lead_at
from ctlteach.models.checks import require_positive
from ctlteach.models.systems import System
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import decibels, number
from ctlteach.views import plane
from ctlteach.views.scene import Scene
from ctlteach.working import algebra, designing, latex as tex
from ctlteach.working.algebra import AND, sentences
from ctlteach.working.designing import section
from ctlteach.working.locus_sketch import root_marks, sight_lines
from ctlteach.working.margins import crossover_working, magnitude_product, phase_sum, response
from ctlteach.working.steps import Step, Working

# Degrees added for the phase that the plant loses as the crossover rises, in the order tried.
_ALLOWANCES = (5, 10, 15, 20, 30, 40, 50)


def work(
    system: System,
    pole: complex | None = None,
    zero: float | None = None,
    phase_margin: float | None = None,
    error_constant: float | None = None,
    crossover: float | None = None,
) -> Working:
    plant = designing.plant_by_hand(system)
    title = f"A lead compensator for $G(s) = {tex.system(plant)}$"
    on_bode = [value is not None for value in (phase_margin, error_constant, crossover)]
    if pole is not None and not any(on_bode):
        return Working(f"{title}, by the angle condition", list(_angle_steps(plant, pole, zero)))
    if phase_margin is None or pole is not None or zero is not None or all(on_bode):
        raise ValueError(
            "Say what the lead is for. Give pole=-2+3j (and zero=, if you wish) to use the angle "
            "condition; or phase_margin=45, with one of error_constant= and crossover=, to use the "
            "Bode plot. For all three limits at once, use ctl.design_lead."
        )
    designing.check_margin(phase_margin)
    if crossover is not None:
        steps = _steps_at_crossover(plant, phase_margin, crossover)
    else:
        steps = _steps_from_gain(plant, phase_margin, error_constant)
    return Working(f"{title}, on the Bode plot", list(steps))


def _angle_steps(plant: Transfer, pole: complex, zero: float | None) -> Iterator[Step]:
    s = designing.target_pole(plant, pole)
    sign = math.copysign(1, plant.gain)
    condition = angle_condition(algebra.visible(plant).scaled(sign), s)
    sums = [sum(a for _, a in part) for part in (condition.from_zeros, condition.from_poles)]
    rows = [
        [tex.words(f"{kind} at ") + tex.point(r), tex.point(s - r), tex.deg(a), tex.dec(abs(s - r))]
        for kind, part in (("pole", condition.from_poles), ("zero", condition.from_zeros))
        for r, a in part
    ]
    phase = sums[0] - sums[1]
    yield Step(
        f"The locus passes through $s_0 = {tex.point(s)}$ only if the angles from the zeros, less "
        r"those from the poles, add up to $-180^\circ$. See what the plant gives."
        + " Its leading coefficient is negative, and so $K$ will be."
        * (sign < 0),
        tex.lines(
            tex.table(tex.headings("from", "vector", "angle", "length"), rows),
            tex.chain(
                tex.words("sum"),
                f"{tex.deg(sums[0])} - {tex.held(tex.deg(sums[1]))}",
                tex.deg(phase),
            ),
        ),
        lambda: [_angles_picture(plant, section(1, 1, 0), s)],
        {"plant_angle": phase},
        "Angles from the plant",
    )
    needed = -180 - phase
    needed = 0.0 if abs(wrap_degrees(needed)) < 1e-6 else needed
    if not 0 <= needed < 360:
        needed = wrap_degrees(needed)
    if needed < 0:
        raise ValueError(
            f"Here the plant's angle needs {number(-needed, '°', 3)} taken away, and a lead "
            "only adds angle. Choose a pole further to the left, beyond the plant's own locus."
        )
    widest = math.degrees(cmath.phase(s))
    count = math.ceil(needed / (0.75 * widest)) if zero is None else int(needed > 0)
    if count > 3:
        raise ValueError(
            f"This pole needs {number(needed, '°', 3)} of lead, more than three sections can "
            "sensibly give. Choose a pole nearer to the plant's own locus."
        )
    turns = round((needed + 180 + phase) / 360)
    terms = [r"-180^\circ", tex.deg(-phase), tex.deg(360 * turns) * bool(turns)]
    yield Step(
        sentences(
            "The compensator must make up the difference, the angle deficiency.",
            f"That is too much for one section, so share it between {count} equal ones."
            * (count > 1),
            "There is none: the point is on the locus already, and a gain is enough." * (not count),
        ),
        rf"\phi = {tex.total(terms)} = {tex.deg(needed)}"
        + rf"{AND}\phi/{count} = {tex.deg(needed / max(count, 1))}" * (count > 1),
        values={"deficiency": needed, "sections": count},
        title="Angle deficiency",
    )
    shape = section(1, 1, 0)
    if count:
        placing = _placing_steps(plant, s, needed / count, zero)
        shape = section(placing[1].values["zero"], placing[1].values["pole"], count)
        yield placing[0]
        yield replace(placing[1], picture=lambda: [_angles_picture(plant, shape, s)])
    yield from designing.magnitude_condition_steps(plant, shape, s, sign)


def _placing_steps(plant: Transfer, s: complex, each: float, zero: float | None) -> list[Step]:
    sigma, height, widest = -s.real, s.imag, math.degrees(cmath.phase(s))
    formula = ""
    if zero is not None:
        require_positive(zero=zero)
        why = "The zero is the one that you chose."
    elif each <= 60 and not np.any(np.isclose(plant.poles, s.real)):
        zero, why = (
            sigma,
            "Many pairs give this angle. A simple choice puts the zero beneath $s_0$.",
        )
    else:
        aim = (widest + each) / 2
        zero = sigma + height / math.tan(math.radians(aim))
        why = (
            "Many pairs give this angle. Bisect the angle at $s_0$ between the line to the origin "
            "and the horizontal, and put half of the lead on each side: that keeps the ratio of "
            "pole to zero as small as it can be."
        )
        formula = tex.lines(
            r"\theta_z = \frac{\angle s_0 + \phi}{2} = "
            rf"\frac{{{tex.deg(widest)} + {tex.deg(each)}}}{{2}} = {tex.deg(aim)}",
            _along_axis("z", sigma, height, aim, zero),
        )
    from_zero = math.degrees(cmath.phase(s + zero))
    if from_zero - each < 1e-6:
        raise ValueError(
            f"A zero at {number(-zero)} gives only {number(from_zero, '°', 3)}, and "
            f"{number(each, '°', 3)} is needed even before the pole takes some away. Give a "
            "smaller zero, or leave it out."
        )
    from_pole = from_zero - each
    pole = sigma + height / math.tan(math.radians(from_pole))
    seen = (
        rf"z = {tex.num(zero)}{AND}\theta_z = \angle({tex.point(s + zero)}) = {tex.deg(from_zero)}"
    )
    return [
        Step(why, formula or seen, None, {"zero": zero, "zero_angle": from_zero}, "Place the zero"),
        Step(
            "The lead is the zero's angle less the pole's, which fixes the pole's angle. The right "
            "triangle under $s_0$ then gives its place.",
            tex.lines(
                rf"\theta_p = {tex.deg(from_zero)} - {tex.deg(each)} = {tex.deg(from_pole)}",
                _along_axis("p", sigma, height, from_pole, pole),
            ),
            values={"zero": zero, "pole": pole, "pole_angle": from_pole},
            title="Place the pole",
        ),
    ]


def _along_axis(name: str, sigma: float, height: float, angle: float, place: float) -> str:
    numbers = rf"{tex.dec(sigma)} + \frac{{{tex.dec(height)}}}{{\tan {tex.dec(angle)}^\circ}}"
    return (
        rf"{name} = \sigma + \frac{{\omega_d}}{{\tan\theta_{name}}} = {numbers} = {tex.dec(place)}"
    )


def _angles_picture(plant: Transfer, shape: Transfer, s: complex) -> Scene:
    roots = [*plant.poles, *plant.zeros, *shape.poles, *shape.zeros]
    scene = plane.plane("Angles to the target", [s, *(r for r in roots if abs(r) < 10 * abs(s))])
    lines = sight_lines(plant, s) if shape.is_gain else sight_lines(shape, s, "controller")
    target = plane.roots(np.array([s, s.conjugate()]), "square", "loop", "target")
    marks = [*lines, *root_marks(plant), *root_marks(shape, "controller"), target]
    return replace(scene, items=[*scene.items, *marks])


def _count_for(lead: float) -> int:
    return math.ceil(lead / MOST_LEAD)


def _ratio_step(lead: float, why: str, sum_text: str) -> Step:
    count = _count_for(lead)
    centred = lead_at(1, lead / count)
    alpha, angle = centred.zero / centred.pole, tex.deg(lead / count)
    return Step(
        sentences(
            why,
            f"One section should give at most ${tex.deg(MOST_LEAD)}$, so use {count} equal ones."
            * (count > 1),
            r"A section's greatest lead fixes the ratio $\alpha = z/p$.",
        ),
        tex.lines(
            rf"\phi = {sum_text} = {tex.deg(lead)}",
            rf"\alpha = \frac{{1 - \sin {angle}}}{{1 + \sin {angle}}} = {tex.dec(alpha)}",
        ),
        values={"lead": lead, "sections": count, "alpha": alpha},
        title="How much lead",
    )


def _corner_step(w: float, alpha: float) -> Step:
    zero, pole = w * math.sqrt(alpha), w / math.sqrt(alpha)
    at, root = tex.dec(w), tex.dec(math.sqrt(alpha))
    return Step(
        "The lead is greatest midway between the zero and the pole on a logarithmic axis, at "
        r"$\sqrt{zp}$. Put that at the crossover.",
        rf"z = \omega_c\sqrt{{\alpha}} = {at} \times {root} = {tex.dec(zero)}{AND}"
        rf"p = \frac{{\omega_c}}{{\sqrt{{\alpha}}}} = \frac{{{at}}}{{{root}}} = {tex.dec(pole)}",
        values={"zero": zero, "pole": pole},
        title="Zero and pole",
    )


def _steps_at_crossover(plant: Transfer, wanted: float, w: float) -> Iterator[Step]:
    require_positive(crossover=w)
    sign = designing.feedback_sign(plant)
    turned, name = plant.scaled(sign), "G" if sign > 0 else "(-G)"
    magnitude, margin = response(turned, w)[0], designing.margin_at(turned, w)
    if not 1e-30 < magnitude < 1e30 or any(
        abs(1j * w - r) < 1e-9 * w for r in [*plant.poles, *plant.zeros]
    ):
        raise ValueError(f"The plant is zero or infinite at {number(w)} rad/s. Move the crossover.")
    lead = wanted - margin
    if _count_for(lead) > 3:
        raise ValueError(
            f"A crossover at {number(w)} rad/s needs {number(lead, '°', 3)} of lead, more than "
            "three sections can sensibly give. Ask for a lower crossover."
        )
    yield Step(
        sentences(
            "Feedback round this plant needs a negative gain, so work with $-G$." * (sign < 0),
            "Find the plant's magnitude and phase at the chosen crossover. A gain alone would "
            f"leave a phase margin of ${tex.deg(margin)}$ there.",
            "That is enough, so no lead is needed." * (lead <= 0),
        ),
        tex.lines(magnitude_product(turned, w, name), phase_sum(turned, w, name)),
        values={"plant_magnitude": magnitude, "margin_before": margin},
        title="The plant at the crossover",
    )
    alpha, count, shape = 1.0, 0, section(1, 1, 0)
    if lead > 0:
        why = "The crossover is fixed, so the lead must make up just the shortfall."
        ratio = _ratio_step(lead, why, tex.total([tex.deg(wanted), tex.deg(-margin)]))
        alpha, count = ratio.values["alpha"], ratio.values["sections"]
        corners = _corner_step(w, alpha)
        shape = section(corners.values["zero"], corners.values["pole"], count).scaled(alpha**-count)
        yield from (ratio, corners)
    gain = alpha ** (count / 2) / magnitude
    yield Step(
        r"At its centre each section, in Bode form, has the magnitude $1/\sqrt{\alpha}$. "
        * bool(count)
        + "Choose the gain to make $|L| = 1$ at the crossover.",
        tex.chain(
            "|K_B|", tex.frac(tex.dec(alpha ** (count / 2)), tex.dec(magnitude)), tex.dec(gain)
        ),
        values={"gain": sign * gain},
        title="Gain",
    )
    yield designing.check_step(plant, shape.scaled(sign * gain), wanted)


class _Pass(NamedTuple):
    allowance: float
    lead: float
    crossover: float
    shape: Transfer
    report: LoopReport


def _passes(loop: Transfer, shortfall: float, wanted: float) -> Iterator[_Pass]:
    """The hand procedure with a growing allowance, until its design meets the margin."""
    for allowance in _ALLOWANCES:
        lead = shortfall + allowance
        count = _count_for(lead)
        if not 1 <= count <= 3:
            return
        centred = lead_at(1, lead / count)
        crossovers = loop_report(loop.scaled(centred.pole**count)).gain_crossovers
        if not crossovers:
            return
        w = crossovers[-1][0]
        shape = section(w * centred.zero, w * centred.pole, count).scaled(
            centred.pole ** (2 * count)
        )
        report = loop_report(loop * shape)
        yield _Pass(allowance, lead, w, shape, report)
        if designing.meets(report, wanted):
            return


def _steps_from_gain(plant: Transfer, wanted: float, constant: float | None) -> Iterator[Step]:
    first = designing.gain_step(plant, constant)
    gain = first.values["gain"]
    loop = plant.scaled(gain)
    yield from (first, designing.bare_step(loop, wanted))
    before = loop_report(loop)
    if designing.meets(before, wanted):
        yield designing.check_step(plant, section(1, 1, 0).scaled(gain), wanted)
        return
    margin = designing.margin_at(loop, before.gain_crossovers[-1][0])
    passes = list(_passes(loop, wanted - margin, wanted))
    if not passes:
        raise ValueError(
            f"At this gain the margin at the last crossover is {number(margin, '°', 3)}, and no "
            'lead centred on a new crossover can mend the loop. Lower the gain, or try "lag".'
        )
    best = max(passes, key=lambda p: (p.report.stable, p.report.phase_margin))
    if len(passes) > 1:
        rows = [
            [
                tex.deg(p.allowance),
                tex.deg(p.lead),
                tex.dec(p.crossover),
                tex.deg(p.report.phase_margin) + tex.words(" (unstable)") * (not p.report.stable),
            ]
            for p in passes
        ]
        yield Step(
            "A lead raises the crossover, where the plant has less phase, so it must give more "
            f"than the shortfall. A first allowance of ${tex.deg(passes[0].allowance)}$ is too "
            "little here, so the steps below have to be repeated with more. This is where each "
            "pass ends; the best is worked in full.",
            tex.table([tex.words("allowance"), r"\phi", r"\omega_c", tex.words("PM")], rows),
            values={"passes": [(p.allowance, p.report.phase_margin) for p in passes]},
            title="Choose the allowance",
        )
    ratio = _ratio_step(
        best.lead,
        f"To the shortfall add an allowance of ${tex.deg(best.allowance)}$, for the phase that the "
        "plant loses as the lead raises the crossover.",
        tex.total([tex.deg(wanted), tex.deg(-margin), tex.deg(best.allowance)]),
    )
    alpha, count = ratio.values["alpha"], ratio.values["sections"]
    level = alpha ** (count / 2)
    found = [w for w, _ in loop_report(loop.scaled(1 / level)).gain_crossovers]
    how, formula = crossover_working(loop, found, "K_B G", level)
    yield ratio
    yield Step(
        sentences(
            r"At its centre each section raises the magnitude by $1/\sqrt{\alpha}$, so the new "
            f"crossover is where $|K_B G| = {tex.dec(level)}$, or ${tex.db(decibels(level))}$.",
            how,
            "Take the highest." * (len(found) > 1),
        ),
        formula,
        values={"crossover": best.crossover, "level": level},
        title="The new crossover",
    )
    yield _corner_step(best.crossover, alpha)
    yield designing.check_step(plant, best.shape.scaled(gain), wanted, loop)

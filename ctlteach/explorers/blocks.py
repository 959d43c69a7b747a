"""One block of the studio's diagram, held as a gain and sections so that it can be dragged."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from ctlteach.design.sampled_loop import digital, sampled_compensator
from ctlteach.explorers.editors import MAX_SECTIONS
from ctlteach.models import controllers as forms, polynomial
from ctlteach.models.controllers import Section
from ctlteach.models.parameters import symbols_in, with_values
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import as_transfer, system
from ctlteach.models.transfer import Transfer
from ctlteach.models.typed import clock_of
from ctlteach.models.typeset import polynomial_text, significant


@lru_cache(maxsize=128)
def _typed(text: str, values: tuple[tuple[str, float], ...], dt: float | None) -> Transfer:
    return with_values(text, dict(values), dt) if values else as_transfer(system(text, dt=dt))


def typed(text: str, values: Mapping[str, float], dt: float) -> Transfer:
    """Text in s or in z, at these values of its symbols. Unchanged values give the same object."""
    clock = clock_of(text, dt)
    used = symbols_in(text, values, clock) if values else ()
    return _typed(text, tuple(values.items()) if used else (), clock)


def exact_text(model: Transfer) -> str:
    def side(coeffs: Array) -> str:
        powers = enumerate(coeffs.tolist()[::-1])
        terms = [f"{c!r} {'z' if model.dt else 's'}^{k}" for k, c in powers if c][::-1]
        return " + ".join(terms).replace("+ -", "- ") or "0"

    late = f" exp(-{model.delay!r} s)" if model.delay else ""
    return f"({side(model.num)}){late}/({side(model.den)})"


@dataclass(frozen=True)
class Block:
    """Gain times sections in Bode form, times any `fixed` text: symbols or dead time, say."""

    gain: float = 1.0
    sections: tuple[Section, ...] = ()
    fixed: str = ""

    def transfer(self, values: Mapping[str, float], dt: float) -> Transfer:
        model = sampled_compensator(self.gain, self.sections, "bode", dt)
        if not self.fixed:
            return model
        rest = typed(self.fixed, values, dt)
        return model * (digital(rest, dt) if dt else rest)

    def text(self, dt: float) -> str:
        """Factored, as it could be typed."""
        if self.fixed and (self.gain, self.sections) == (1, ()):
            return self.fixed
        model = replace(self, fixed="").transfer({}, dt)
        name, digits = ("z", 6) if dt else ("s", 4)
        top, bottom = (_factors(roots, name, digits) for roots in (model.zeros, model.poles))
        text = f"{model.gain:.{digits}g}{''.join(top)}"
        if bottom:
            text += f"/{bottom[0]}" if len(bottom) == 1 else f"/({''.join(bottom)})"
        return f"{text} * ({self.fixed})" if self.fixed else text

    def code(self) -> str:
        """What `read_block` takes, as Python."""
        factors = [repr(self.gain), *map(section_code, self.sections)]
        if self.fixed:
            factors = [*factors[factors == ["1.0"] :], repr(self.fixed)]
        return factors[0] if len(factors) == 1 else f"[{', '.join(factors)}]"


def section_code(section: Section) -> str:
    values = ", ".join(f"{value:.15g}" for value in vars(section).values())
    return f"ctl.{type(section).__name__}({values})"


def _factors(roots: Array, name: str, digits: int) -> list[str]:
    factors = []
    for root, count in sorted(polynomial.distinct(roots).items(), key=lambda pair: abs(pair[0])):
        if root.imag >= 0:
            coeffs = [1, -2 * root.real, abs(root) ** 2] if root.imag else [1, -root.real]
            text = polynomial_text([significant(c, digits) for c in coeffs], name=name)
            factors.append((f"({text})" if root else text) + (f"^{count}" if count > 1 else ""))
    return factors


def read_block(given: Any, dt: float, declared: Mapping[str, Any]) -> Block:
    """From text, a number, a system, a `PID`, or a list of those and of sections to multiply."""
    factors = given if isinstance(given, list | tuple) else [given]
    if len(factors) > 1 and all(isinstance(factor, numbers.Real) for factor in factors):
        raise ValueError("Give coefficients as a system, such as ctl.system([1, 2], [1, 10]).")
    blocks = [_factor(factor, dt, declared) for factor in factors]
    fixed = [block.fixed for block in blocks if block.fixed]
    sections = tuple(section for block in blocks for section in block.sections)
    if len(sections) > MAX_SECTIONS:
        raise ValueError(f"A block may have {MAX_SECTIONS} sections. Remove one first.")
    text = fixed[0] if len(fixed) == 1 else "*".join(f"({part})" for part in fixed)
    return Block(float(math.prod(block.gain for block in blocks)), sections, text)


def _factor(given: Any, dt: float, declared: Mapping[str, Any]) -> Block:
    if isinstance(given, Section):
        return Block(sections=(given,))
    if not isinstance(given, str):
        model = as_transfer(given)
    elif symbols_in(given, declared, clock_of(given, dt)):
        return Block(fixed=given)
    else:
        model = typed(given, {}, dt)
    if model.is_zero:
        raise ValueError("This block is zero, so it does nothing. Leave it out, or give it a gain.")
    if model.is_gain:
        return Block(model.gain)
    if model.dt and not dt:
        raise ValueError(
            f"This block is sampled every {model.dt:g} s, and is needed in s: either the design "
            "has no sample time, or this is the inner feedback, a sensor on a continuous plant."
        )
    if model.dt and not math.isclose(model.dt, dt):
        raise ValueError(
            f"This block is sampled every {model.dt:g} s, and the design every {dt:g} s. Give "
            "them one sample time."
        )
    return _sectioned(model) or Block(fixed=given if isinstance(given, str) else exact_text(model))


def _sectioned(model: Transfer) -> Block | None:
    """None unless the gain and sections give back this very system."""
    if model.delay or (model.dt and (model.relative_degree or model.form.order > 2 * MAX_SECTIONS)):
        return None
    # Sections are in s even when sampled, by Tustin's map.
    plain, scale = model.in_half_plane, 2 / model.dt if model.dt else 1.0
    sections = _sections(plain.zeros * scale, plain.poles * scale)
    if len(sections) > MAX_SECTIONS:
        return None
    unit = Block(1.0, sections).transfer({}, model.dt)
    gain = significant(model.gain / unit.gain, 14)
    for ours, theirs in ((unit.num, model.num), (unit.den, model.den)):
        if len(ours) != len(theirs) or not np.allclose(
            ours / ours[0], theirs / theirs[0], rtol=1e-9, atol=1e-13 * (model.dt > 0)
        ):
            return None
    return Block(gain, sections)


def _sections(zeros: Array, poles: Array) -> tuple[Section, ...]:
    """The sections that a designer would name: PI, then leads and lags, then single roots."""

    def tidy(roots: Array) -> list[complex]:
        upper = (complex(significant(r.real, 14), significant(r.imag, 14)) for r in roots.tolist())
        return sorted((root for root in upper if root.imag >= 0), key=abs)

    def corners(roots: list[complex]) -> list[float]:
        return [-root.real for root in roots if root.real < 0 and not root.imag]

    tops, bottoms = tidy(zeros), tidy(poles)
    sections: list[Section] = []
    while 0 in bottoms and (slow := corners(tops)):
        sections.append(forms.PI(slow[0]))
        tops.remove(-slow[0])
        bottoms.remove(0)
    for zero, pole in zip(corners(tops), corners(bottoms), strict=False):
        sections.append((forms.Lead if zero < pole else forms.Lag)(zero, pole))
        tops.remove(-zero)
        bottoms.remove(-pole)
    sections += [forms.ZeroPair(r.real, r.imag) if r.imag else forms.Zero(r.real) for r in tops]
    for root in bottoms:
        single = forms.Pole(root.real) if root else forms.Integrator()
        sections.append(forms.PolePair(root.real, root.imag) if root.imag else single)
    return tuple(sections)

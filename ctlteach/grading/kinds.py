"""Questions with one right answer, in whichever of its equivalent forms."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from ctlteach.analysis.locus import describe_ranges, wrap_degrees
from ctlteach.grading import answers, slips, written
from ctlteach.grading.question import Line, Question, yours
from ctlteach.models import typeset
from ctlteach.models.expression import Node
from ctlteach.models.polynomial import Array
from ctlteach.working import latex


def _allowance(margin: float, unit: str) -> str:
    return typeset.number(margin, "percentage points" if unit == "%" else unit)


@dataclass
class Exact(Question):
    """`tolerance` is relative; `margin` is an absolute allowance, for answers near zero."""

    answer: Any
    _: KW_ONLY
    tolerance: float = 0.01
    margin: float = 1e-9

    def compare(self, plain: Any, wanted: Any) -> Sequence[Line]:
        raise NotImplementedError

    def lines(self, plain: Any) -> Sequence[Line]:
        return self.compare(plain, self.read(self.answer))

    def resembles(self, plain: Any, other: Any) -> bool:
        return all(line.met for line in self.compare(plain, self.read(other)))

    def near(self, value: complex, wanted: complex) -> bool:
        allowed = max(self.tolerance * abs(wanted), self.margin) * (1 + 1e-9)
        return bool(value == wanted or abs(value - wanted) <= allowed < math.inf)

    def precision(self) -> str:
        return f"to within {100 * self.tolerance:g} %" if self.tolerance else ""

    def line(
        self, name: str, value: float, wanted: float, unit: str = "", essential: bool = False
    ) -> Line:
        met = self.near(value, wanted)
        slip = "" if met else slips.of_number(value, wanted, self.tolerance)
        return Line(name, yours(value, unit), met, essential, note=slip)


@dataclass
class Number(Exact):
    """A question whose answer is one number.

    Every kind also takes `given`, `hint`, `mistakes`, `plots`, `working`, `tool` and `picture`.

    Parameters
    ----------
    prompt : str
        The question, in Markdown.
    answer : float
        In `unit`.
    unit : str
        An answer that is written in another unit is converted to this one.
    angle : bool
        Answers that differ by whole turns of 360 degrees are equal.
    tolerance, margin : float
        The error allowed: as a fraction, or in `unit`, whichever is larger.

    Examples
    --------
    >>> ctl.grading.Number("How long?", 0.0206, unit="s").judge("20.6 ms").status
    'right'
    """

    _: KW_ONLY
    unit: str = ""
    angle: bool = False

    def statement(self) -> str:
        within = (
            f"to within {self.margin:g}"
            if self.margin > 1e-9 and not self.tolerance
            else self.precision()
        )
        parts = ["Answer with one number", f"in {self.unit}" if self.unit else "", within]
        return f"{self.prompt}\n\n*{', '.join(filter(None, parts))}.*"

    def read(self, answer: Any) -> Any:
        return answers.plain_number(answers.read_number(answer, self.unit))

    def key(self) -> str:
        return typeset.number(answers.read_number(self.answer, self.unit), self.unit)

    def compare(self, plain: Any, wanted: Any) -> Sequence[Line]:
        value, target = float(plain), float(wanted)
        if not (self.angle and abs(value) < 1e6):
            return [self.line("Your answer", value, target, self.unit)]
        miss = wrap_degrees(value - target)
        met = self.near(target + miss, target)
        mirrored = self.near(target + wrap_degrees(-value - target), target)
        close = abs(miss) <= max(5, 2 * self.margin)
        slip = "" if met else "wrong sign" if mirrored else "close" if close else ""
        return [Line("Your answer", yours(value, self.unit), met, note=slip)]


@dataclass
class Numbers(Exact):
    """A question whose answer is several numbers, each earning its share.

    Parameters
    ----------
    prompt : str
        The question, in Markdown.
    answer : dict
        Their names and values, in the order in which they are to be given.
    units, margins : dict
        By name: a number's unit, and an absolute allowance that replaces `tolerance`.

    Examples
    --------
    >>> ctl.grading.Numbers("Find both.", {"wn": 3, "zeta": 0.5}).judge("3, 0.7").credit
    0.5
    """

    _: KW_ONLY
    units: Mapping[str, str] = field(default_factory=dict)
    margins: Mapping[str, float] = field(default_factory=dict)

    def statement(self) -> str:
        allowed = [
            f"{name} to within {_allowance(margin, self.units.get(name, ''))}"
            for name, margin in self.margins.items()
        ]
        others = [name for name in self.answer if name not in self.margins]
        rest = self.precision() if others else ""
        rest = f"{' and '.join(others)} {rest}" if rest and self.margins else rest
        parts = [f"Answer with the list [{', '.join(self.answer)}]", rest, *allowed]
        return f"{self.prompt}\n\n*{', '.join(filter(None, parts))}.*"

    def read(self, answer: Any) -> Any:
        values = answers.read_numbers(answer, list(self.answer), self.units)
        return [answers.plain_number(x) for x in values]

    def key(self) -> str:
        return ", ".join(
            f"{name} = {typeset.number(float(value), self.units.get(name, ''))}"
            for name, value in zip(self.answer, self.read(self.answer), strict=True)
        )

    def compare(self, plain: Any, wanted: Any) -> Sequence[Line]:
        lines = []
        for name, value, target in zip(self.answer, plain, wanted, strict=True):
            judge: Exact = self
            if name in self.margins:
                judge = Exact("", target, tolerance=0, margin=self.margins[name])
            lines.append(judge.line(name, float(value), float(target), self.units.get(name, "")))
        return lines


@dataclass
class Roots(Exact):
    """A question whose answer is poles or zeros, in any order, each earning its share.

    Parameters
    ----------
    prompt : str
        The question, in Markdown.
    answer : list of complex
        A complex root may be given with or without its conjugate.

    Examples
    --------
    >>> ctl.grading.Roots("The poles?", [-3, -1 + 2j]).judge("-1 ± j2, -3").status
    'right'
    """

    form = "Answer with a list such as [-3, -1 + 2j, -1 - 2j], in any order."

    def read(self, answer: Any) -> Any:
        roots = answers.read_roots(answer)
        roots = [
            root if abs(root.imag) > 1e-4 * abs(root) else complex(root.real) for root in roots
        ]
        sides = [sum(side * root.imag > 0 for root in roots) for side in (1, -1)]
        if not all(sides):
            roots += [root.conjugate() for root in roots if root.imag]
        return [f"{root.real!r}{root.imag:+}j" for root in roots]

    def key(self) -> str:
        return typeset.root_list(map(complex, self.read(self.answer)))

    def compare(self, plain: Any, wanted: Any) -> Sequence[Line]:
        given, targets = [complex(x) for x in plain], [complex(x) for x in wanted]
        fits = np.array([[self.near(a, b) for b in targets] for a in given], bool)
        fits = fits.reshape(len(given), len(targets))
        pairs = zip(*linear_sum_assignment(fits, maximize=True), strict=True)
        matched = {k: j for k, j in pairs if fits[k, j]}
        left = [target for j, target in enumerate(targets) if j not in matched.values()]
        lines = []
        for k, root in enumerate(given):
            text = typeset.root(root).replace("±", "+" if root.imag > 0 else "-")
            slip = "" if k in matched else slips.of_root(root, left, self.tolerance)
            lines.append(Line("Root", text, k in matched, note=slip))
        return lines + [Line("Root", "one is missing", False)] * (len(targets) - len(given))


@dataclass
class GainRanges(Exact):
    """A question whose answer is open intervals. Each finite end other than 0 earns its share.

    Parameters
    ----------
    prompt : str
        The question, in Markdown.
    answer : (low, high), or a list of them
        `math.inf` stands for no limit.

    Examples
    --------
    >>> ctl.grading.GainRanges("Stable for?", (-4.3, 25)).judge("-4.3 < K < 25").status
    'right'
    """

    form = 'Answer with text such as "2 < K < 15" or "K > 3", or with (low, high).'

    def read(self, answer: Any) -> Any:
        wanted = "(low, high), or a list of such pairs"
        answer = written.ranges(answer) if isinstance(answer, str) else answer
        items = answers.read_list(answer, wanted)
        if items and not isinstance(items[0], list | tuple):
            items = [items[k : k + 2] for k in range(0, len(items), 2)]
        pairs = sorted(answers.read_numbers(item, ["low", "high"]) for item in items)
        if any(low >= high for low, high in pairs):
            raise ValueError("In each range the lower end comes first: (low, high).")
        return [[answers.plain_number(end) for end in pair] for pair in pairs]

    def key(self) -> str:
        pairs = tuple((float(a), float(b)) for a, b in self.read(self.answer))
        return describe_ranges(pairs) or "none"

    def compare(self, plain: Any, wanted: Any) -> Sequence[Line]:
        given, targets = (
            tuple((float(a), float(b)) for a, b in pairs) for pairs in (plain, wanted)
        )
        if len(given) != len(targets) or not given:
            return [
                Line("The number of ranges", describe_ranges(given) or "none", given == targets)
            ]
        lines = []
        for pair, target in zip(given, targets, strict=True):
            for name, end, right in zip(("Lower end", "Upper end"), pair, target, strict=True):
                # An end at 0 or infinity can be guessed, so it counts only if nothing else does.
                free = right == 0 or math.isinf(right)
                lines.append(self.line(name, end, right, essential=free))
        return lines


@dataclass
class TransferFunction(Exact):
    """A question whose answer is a system, in any scaling or factoring.

    Parameters
    ----------
    prompt : str
        The question, in Markdown.
    answer : system
    tolerance : float
        The error allowed in its value round the complex plane, as a fraction.

    Examples
    --------
    >>> ctl.grading.TransferFunction("Find G.", "2/(s + 4)").judge("0.5/(s/4 + 1)").status
    'right'
    """

    _: KW_ONLY
    tolerance: float = 0.02
    form = 'Answer with text such as "2(s + 1)/(s^2 + 3s + 5)".'

    def read(self, answer: Any) -> Any:
        return answers.read_system(answer)

    def subject(self, plain: Any) -> Any:
        return answers.to_transfer(plain)

    def key(self) -> str:
        model = self.subject(self.read(self.answer))
        if model.dt:
            return f"`{answers.system_text(model)}`"
        return f"${latex.system(model)}$"

    def compare(self, plain: Any, wanted: Any) -> Sequence[Line]:
        given, target = answers.to_transfer(plain), answers.to_transfer(wanted)
        same = math.isclose(given.dt, target.dt, rel_tol=1e-6) and self.near(
            given.delay, target.delay
        )
        roots = np.concatenate([given.zeros, given.poles, target.zeros, target.poles])
        sizes = np.abs(roots[roots != 0]) if np.any(roots) else np.ones(1)
        # Points on both sides of the axis, clear of the roots, which would magnify rounding.
        radii = np.geomspace(sizes.min() / 30, sizes.max() * 30, 40)
        points = np.outer(radii, np.exp(1j * np.array([0.35, 1.2, 1.75, 2.6]))).ravel()
        for root in np.concatenate([target.zeros, target.poles]):
            points = points[np.abs(points - root) > 0.25 * abs(root)]
        with np.errstate(all="ignore"):
            a, b = (np.polyval(m.num, points) / np.polyval(m.den, points) for m in (given, target))
            same = same and bool(np.all(np.abs(a - b) <= self.tolerance * np.abs(b)))
        slip = "" if same else slips.of_system(given, target, self.tolerance)
        return [Line("Your answer", answers.system_text(given), same, note=slip)]


@dataclass
class TimeFunction(Exact):
    """A question whose answer is an expression in t, compared by its values.

    Parameters
    ----------
    prompt : str
        The question, in Markdown.
    answer : str
        Such as "1 - exp(-2t)"; "step(t - 2)" is a unit step at 2 s.
    until : float
        The values are compared from 0 to this time, in seconds.

    Examples
    --------
    >>> question = ctl.grading.TimeFunction("Find y.", "(9/7) sin(7t)", until=3)
    >>> question.judge("9/7 sin 7t").status
    'right'
    """

    _: KW_ONLY
    until: float
    form = 'Answer with text in t, such as "2 - 3 exp(-t) cos(2t)", valid for t > 0.'

    def read(self, answer: Any) -> Any:
        if hasattr(answer, "free_symbols") or isinstance(answer, int | float):
            answer = str(answer)
        if not isinstance(answer, str):
            raise ValueError('Give the function as text in quotes, such as "1 - exp(-2t)".')
        text = written.time_function(answer)
        if not np.all(np.isfinite(self.values(text))):
            raise ValueError("The function is infinite or undefined at some times t > 0.")
        return text

    def key(self) -> str:
        return f"`{written.tidied(str(self.answer))}`"

    def values(self, text: str | Node) -> Array:
        t = self.until * np.linspace(0.02, 1, 120) ** 2
        return np.broadcast_to(answers.evaluate(text, t=t), t.shape)

    def compare(self, plain: Any, wanted: Any) -> Sequence[Line]:
        given, target = self.values(plain), self.values(wanted)
        # The running maximum keeps a growing signal's end from hiding errors at its start.
        scale = np.maximum(np.maximum.accumulate(np.abs(target)), np.abs(target[:60]).max())
        met = bool(np.all(np.abs(given - target) <= self.tolerance * scale))
        slip = "" if met else slips.of_function(plain, target, self.values, self.tolerance)
        return [Line("Your answer", plain[:200], met, note=slip)]

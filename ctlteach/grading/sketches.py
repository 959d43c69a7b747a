"""Questions that are answered by drawing. A sketch is plain JSON, and is judged by its features."""

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ctlteach.analysis.frequency import frequency_response
from ctlteach.analysis.locus import wrap_degrees
from ctlteach.grading import answers, landmarks, slips
from ctlteach.grading.landmarks import Sketch
from ctlteach.grading.plots import Plot
from ctlteach.grading.question import UNANSWERED, Line, Question, Verdict
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import System, as_transfer
from ctlteach.models.transfer import Transfer
from ctlteach.models.typeset import number, root, root_list
from ctlteach.views.scene import Axis, Scene
from ctlteach.working.steps import Step

# What a careful hand achieves, with the coordinates in view.
_DECADES, _DECIBELS, _DEGREES, _SLOPE = 0.1, 3.0, 10.0, 4.0
_OF_FRAME, _OF_POLE = 0.025, 0.15


@dataclass
class Sketched(Question):
    """A mistake's answer may be given as the system whose true sketch it leads to."""

    system: System
    sketched = True

    def __post_init__(self) -> None:
        self.model = as_transfer(self.system)
        if self.model.delay or self.model.dt or self.model.is_zero:
            raise ValueError("A sketch needs a continuous system, not zero, with no dead time.")
        self.tool = self._pad
        self.mistakes = [
            m if isinstance(m.answer, dict) else replace(m, answer=self.of(as_transfer(m.answer)))
            for m in self.mistakes
        ]

    def of(self, model: Transfer) -> Sketch:
        raise NotImplementedError

    def blank(self) -> Sketch:
        raise NotImplementedError

    def frames(self) -> dict[str, tuple[Axis, Axis]]:
        raise NotImplementedError

    def compare(self, plain: Sketch, wanted: Sketch) -> list[Line]:
        raise NotImplementedError

    @cached_property
    def answer(self) -> Sketch:
        return self.of(self.model)

    def _pad(self, **options: Any) -> Any:
        from ctlteach.grading import pads  # Marking needs no widgets.

        return pads.open_pad(self.blank(), self.frames(), self.model)

    def overlay(self, plain: Sketch | None) -> list[Scene]:
        """The true sketch, over the student's if there is one."""
        from ctlteach.grading import pads

        return pads.overlay(plain, self.answer, self.frames(), self.model)

    def _closing(self) -> list[Step]:
        return [Step(f"**Answer.** {self.key()}", picture=lambda: self.overlay(None))]

    def statement(self) -> str:
        how = "Drag the handles, or press Tab to reach one and move it with the arrow keys."
        return f"{self.prompt}\n\n*{self.form} {how}*"

    def judge(self, answer: Any) -> Verdict:
        verdict = super().judge(answer)
        if verdict.answer == self.blank():
            return Verdict(UNANSWERED, advice="Draw your sketch above, then check it again.")
        return verdict

    def read(self, answer: Any) -> Any:
        sketch = getattr(answer, "design", answer)
        if not isinstance(sketch, dict) or set(sketch) != set(self.blank()):
            raise ValueError("This answer is drawn, not typed. Use the pad under the question.")
        return {part: self._read_part(part, value) for part, value in sketch.items()}

    def _read_part(self, part: str, value: Any) -> Any:
        raise NotImplementedError

    def lines(self, plain: Any) -> Sequence[Line]:
        return self.compare(plain, self.answer)

    def resembles(self, plain: Any, other: Any) -> bool:
        return all(line.met for line in self.compare(plain, self.read(other)))


def _finite(values: Any) -> list[float]:
    numbers = [answers.read_number(x) for x in answers.read_list(values, "a sketch")]
    if not all(abs(x) < 1e12 for x in numbers):
        raise ValueError("A point of the sketch is far outside its frame.")
    return numbers


def _listed(values: Sequence[float], unit: str = "") -> str:
    return (
        ", ".join(number(x, digits=3) for x in values) + f" {unit}".rstrip() if values else "none"
    )


def _places(
    name: str,
    given: Sequence[float],
    right: Sequence[float],
    slack: Callable[[float], float],
    text: str,
) -> Line:
    """Sorted positions against the true ones, naming the first that is off."""
    if len(given) != len(right):
        return Line(name, text, False, note="too many" if len(given) > len(right) else "too few")
    off = [
        k + 1 for k, (a, b) in enumerate(zip(given, right, strict=True)) if abs(a - b) > slack(b)
    ]
    which = "" if not off else "off" if len(given) == 1 else f"number {off[0]} is off"
    return Line(name, text, not off, note=which)


@dataclass
class BodeSketch(Sketched):
    """Draw the straight-line Bode plot of a system.

    Break frequencies must be within 0.1 decade, the level within 3 dB, and each slope within
    4 dB/decade. The phase may follow either usual ramp, or the
    true curve, to within 10 degrees. Keep break frequencies a factor of 3 apart.

    Parameters
    ----------
    prompt : str
        The question, in Markdown. It must state the system.
    system : system
        Continuous, and without dead time.
    parts : tuple of str
        "magnitude", "phase" or both.

    Examples
    --------
    >>> question = ctl.grading.BodeSketch("Sketch it.", "10/(s + 1)", parts=["magnitude"])
    >>> question.judge({"magnitude": [[0.1, 20], [1, 20], [10, 0]]}).status
    'right'
    """

    _: KW_ONLY
    parts: Sequence[str] = ("magnitude", "phase")
    form = "Add a corner for each bend."

    def of(self, model: Transfer) -> Sketch:
        whole = landmarks.bode_sketch(model, landmarks.decades(self.model), ramp=5)
        return {part: whole[part] for part in self.parts}

    def blank(self) -> Sketch:
        return {part: [[w, 0.0] for w in landmarks.decades(self.model)] for part in self.parts}

    def frames(self) -> dict[str, tuple[Axis, Axis]]:
        x = Axis("ω", "rad/s", *landmarks.decades(self.model), log=True)
        rules = {"magnitude": ("dB", 20, [0]), "phase": ("°", 45, [-180, 45])}
        frames = {}
        for part in self.parts:
            unit, step, usual = rules[part]
            levels = [*usual, *(y for _, y in self.answer[part])]
            frames[part] = x, landmarks.ruled(part.capitalize(), unit, levels, step)
        return frames

    def _read_part(self, part: str, value: Any) -> Any:
        points = [_finite(point) for point in answers.read_list(value, "a sketch")]
        if any(len(p) != 2 or p[0] <= 0 for p in points) or len({p[0] for p in points}) < 2:
            raise ValueError("A sketched line needs two or more points, at positive frequencies.")
        return sorted(points, key=lambda point: point[0])

    def compare(self, plain: Sketch, wanted: Sketch) -> list[Line]:
        judges = {"magnitude": self._magnitude, "phase": self._phase}
        return [line for p in self.parts for line in judges[p](plain[p], wanted[p])]

    def _magnitude(self, given: list[Any], right: list[Any]) -> list[Line]:
        (bends, slopes), (true_bends, true_slopes) = _bends(given), _bends(right)
        # A line at the right slope but the wrong height is high or low here, wherever it began.
        where = (math.log10(right[0][0]) + (true_bends or [math.log10(right[-1][0])])[0]) / 2
        miss = float(_height(given, where) - _height(right, where))
        level = (
            f"{number(float(_height(given, where)), 'dB', 3)} at {number(10**where, 'rad/s', 2)}"
        )
        met = abs(miss) <= _DECIBELS
        lines = [
            Line("Low-frequency slope", f"{slopes[0]} dB/decade", slopes[0] == true_slopes[0]),
            Line("Low-frequency level", level, met, note="" if met else _side(miss)),
        ]
        if not bends and not true_bends:
            return lines
        corners = _listed([10**x for x in bends], "rad/s")
        turns, true_turns = np.diff(slopes).tolist(), np.diff(true_slopes).tolist()
        return [
            *lines,
            _places("Break frequencies", bends, true_bends, lambda _: _DECADES, corners),
            _places(
                "Changes of slope", turns, true_turns, lambda _: 1, _listed(turns, "dB/decade")
            ),
        ]

    def _phase(self, given: list[Any], right: list[Any]) -> list[Line]:
        x = np.log10(np.geomspace(right[0][0], right[-1][0], 121))
        drawn, fair = _height(given, x), [_height(right, x)]
        # A whole turn changes nothing, so a negative gain may start at +180 or -180 degrees.
        drawn = drawn - 360 * round((drawn[0] - fair[0][0]) / 360)
        if right == self.answer.get("phase"):
            fair.append(landmarks.straight_lines(self.model, 10**x, 10)[1])
            fair.append(frequency_response(self.model, 10**x)[1])
        reach = math.ceil(_DECADES / (x[1] - x[0]))
        padded = np.pad(np.array(fair), ((0, 0), (reach, reach)), "edge")
        near = np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1, axis=1)
        miss = drawn - np.clip(drawn, near.min((0, 2)) - _DEGREES, near.max((0, 2)) + _DEGREES)
        worst = int(np.abs(miss).argmax())
        between = f"{_side(miss[worst])} near {number(10 ** x[worst], 'rad/s', 1)}"
        return [
            Line("Phase at low frequency", number(round(given[0][1]), "°"), not miss[0]),
            Line("Phase at high frequency", number(round(given[-1][1]), "°"), not miss[-1]),
            Line("Phase in between", between if miss.any() else "follows", not miss.any()),
        ]

    def key(self) -> str:
        units = {"magnitude": "dB", "phase": "°"}
        return " ".join(
            f"The {part} line joins "
            + ", ".join(
                f"{number(round(y, 1), units[part])} at {number(w, 'rad/s', 3)}" for w, y in line
            )
            + "."
            for part, line in self.answer.items()
        )


def _side(miss: float) -> str:
    return "too high" if miss > 0 else "too low"


def _height(points: list[Any], decade: Any) -> Array:
    w, y = np.array(points).T
    return np.asarray(np.interp(decade, np.log10(w), y))


def _bends(points: list[Any]) -> tuple[list[float], list[int]]:
    """Where, in decades, a line's slope changes, and its slopes in dB/decade, tidied."""
    bends: list[float] = []
    slopes: list[int] = []
    for (w, y), (next_w, next_y) in zip(points, points[1:], strict=False):
        run = math.log10(next_w / w)
        # A spare corner left on top of another is no segment.
        if run < 1e-9 or (run < 0.05 and abs(next_y - y) < _DECIBELS):
            continue
        drawn = (next_y - y) / run
        slope = 20 * round(drawn / 20)
        # A short segment's slope is hard to draw, so there it is the height that must be near.
        slope = slope if abs(drawn - slope) <= max(_SLOPE, _DECIBELS / run) else round(drawn)
        if not slopes or slope != slopes[-1]:
            bends.append(math.log10(w))
            slopes.append(slope)
    return bends[1:], slopes or [0]


@dataclass
class LocusSketch(Sketched):
    """Mark the landmarks of the root locus of 1 + K system = 0, for K > 0.

    They are its real-axis segments, asymptotes, breakaway points, departure and arrival angles and
    imaginary-axis crossings. Angles must be within 10 degrees, and places within 15 %, an allowance
    that is kept between 0.8 % and 2.5 % of the frame. For the negative locus, give -system.

    Parameters
    ----------
    prompt : str
        The question, in Markdown. The pad shows the poles and zeros.
    system : system
        Continuous, without dead time, and with at most five more poles than zeros.

    Examples
    --------
    >>> question = ctl.grading.LocusSketch("Sketch it.", "1/(s(s + 2))")
    >>> question.answer["breakaways"], question.answer["asymptotes"]
    ([-1.0], [90, 270])
    """

    form = "Press the stretches of the real axis that are on the locus, and add what else it has."

    def of(self, model: Transfer) -> Sketch:
        if not 0 <= model.relative_degree <= 5:
            raise ValueError("A locus to be sketched has from 0 to 5 more poles than zeros.")
        return landmarks.locus_sketch(model)

    def blank(self) -> Sketch:
        empty: Sketch = {part: [] for part in self.answer}
        return empty | {"centroid": 0.0, "directions": [0.0] * len(self.answer["directions"])}

    def frames(self) -> dict[str, tuple[Axis, Axis]]:
        true = self.answer
        points = [*self.model.poles, *self.model.zeros, *true["breakaways"], true["centroid"]]
        points += [1j * w for w in true["crossings"]]
        return {"locus": landmarks.plane_frame([complex(point) for point in points])}

    def _read_part(self, part: str, value: Any) -> Any:
        if part == "centroid":
            return _finite([value])[0]
        values = _finite(value)
        if part == "directions" and len(values) != len(self.answer[part]):
            raise ValueError("The sketch needs one direction for each complex pole and zero.")
        if part in ("segments", "asymptotes"):
            return sorted({round(x) for x in values})
        return values if part == "directions" else sorted(values)

    def compare(self, plain: Sketch, wanted: Sketch) -> list[Line]:
        x, y = self.frames()["locus"]
        most = _OF_FRAME * max(x.high - x.low, y.high - y.low)

        def slack(place: float) -> float:
            # Near the origin, a share of a wide frame would let any guess through.
            return min(max(_OF_POLE * abs(place), most / 3), most)

        extra, lacking = (
            set(a["segments"]) - set(b["segments"]) for a, b in ((plain, wanted), (wanted, plain))
        )
        faults = ["one of yours is not on the locus"] * bool(extra) + ["one is missing"] * bool(
            lacking
        )
        lines = [Line("Real-axis segments", "; ".join(faults) or "all there", not faults)]
        if plain["asymptotes"] or wanted["asymptotes"]:
            angles = _listed([wrap_degrees(angle) for angle in plain["asymptotes"]], "degrees")
            lines.append(
                Line("Asymptote angles", angles, plain["asymptotes"] == wanted["asymptotes"])
            )
        if len(wanted["asymptotes"]) > 1:
            drawn = [plain["centroid"]] * (len(plain["asymptotes"]) > 1)
            lines.append(_places("Centroid", drawn, [wanted["centroid"]], slack, _listed(drawn)))
        for part, name, unit in (
            ("breakaways", "Breakaway and break-in points", ""),
            ("crossings", "Imaginary-axis crossings", "rad/s"),
        ):
            if plain[part] or wanted[part]:
                lines.append(
                    _places(name, plain[part], wanted[part], slack, _listed(plain[part], unit))
                )
        places = landmarks.complex_roots(self.model)
        for at, given, right in zip(
            places, plain["directions"], wanted["directions"], strict=False
        ):
            name = f"{'Departure' if at in self.model.poles else 'Arrival'} angle at {root(at, 3)}"
            met = abs(wrap_degrees(given - right)) <= _DEGREES
            lines.append(Line(name.replace("±", "+"), number(round(given), "°"), met))
        return lines

    def key(self) -> str:
        _, *others = self.compare(self.answer, self.answer)
        stretches = (landmarks.intervals(self.model)[k] for k in self.answer["segments"])
        segments = ", ".join(f"{number(low)} to {number(high)}" for low, high in stretches)
        found = [
            f"Real-axis segments: {segments or 'none'}",
            *(f"{x.asked}: {x.found}" for x in others),
        ]
        return ". ".join(found) + "."


@dataclass
class PoleSketch(Sketched):
    """Place the poles of a hidden system so that they fit its step response, which is shown.

    Each real and imaginary part must be within 15 %.

    Parameters
    ----------
    prompt : str
        The question, in Markdown.
    system : system
        Stable, with no zeros, and with one real pole or one complex pair.

    Examples
    --------
    >>> question = ctl.grading.PoleSketch("Place the poles.", "5/(s^2 + 2s + 5)")
    >>> question.judge("-1.1 ± j2").status
    'right'
    """

    form = "Put the cross where the pole is, to within 15 %."

    def __post_init__(self) -> None:
        super().__post_init__()
        poles = self.model.poles
        if (
            len(poles) != 1 + bool(poles.imag.any())
            or len(self.model.zeros)
            or poles.real.max() >= 0
        ):
            raise ValueError("PoleSketch needs one stable real pole or complex pair, and no zero.")
        self.plots = self.plots or [Plot("step", self.system, x=(0, -6 / poles.real.max()))]

    def of(self, model: Transfer) -> Sketch:
        pole = complex(model.poles[0])
        return {"pole": [pole.real, abs(pole.imag)]}

    def blank(self) -> Sketch:
        return {"pole": [0.0, self.frames()["pole"][1].high / 10 * (len(self.model.poles) - 1)]}

    def frames(self) -> dict[str, tuple[Axis, Axis]]:
        top = landmarks.round_up(1.3 * abs(self.model.poles[0]))
        return {"pole": (Axis("Real", "1/s", -top, top / 4), Axis("Imaginary", "rad/s", -top, top))}

    def read(self, answer: Any) -> Any:
        if isinstance(answer, str | complex | float | int) and not isinstance(answer, bool):
            found = answers.read_roots(answer)
            answer = {"pole": [found[0].real, found[0].imag]} if found else answer
        return super().read(answer)

    def _read_part(self, part: str, value: Any) -> Any:
        place = _finite(value)
        if len(place) != 2:
            raise ValueError("A pole has a real part and an imaginary part.")
        return [place[0], abs(place[1])]

    def compare(self, plain: Sketch, wanted: Sketch) -> list[Line]:
        names = ("Real part (the rate of decay)", "Imaginary part (the frequency of oscillation)")
        lines = []
        for name, given, right in zip(names, plain["pole"], wanted["pole"], strict=True):
            met = abs(given - right) <= _OF_POLE * abs(right)
            slip = "" if met else slips.of_number(given, right, _OF_POLE)
            if given or right:
                lines.append(Line(name, number(given, digits=3), met, note=slip))
        return lines

    def key(self) -> str:
        return root_list(self.model.poles, 3)

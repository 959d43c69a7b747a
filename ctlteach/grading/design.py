"""Open questions, judged by what the answer does: every design that meets the limits is right."""

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.specs import KINDS, Outcome, Specs
from ctlteach.design.emulation import Emulated
from ctlteach.grading import answers
from ctlteach.grading.question import Line, Question, line_for
from ctlteach.models.systems import System
from ctlteach.models.typeset import number

# A limit missed by more than this factor forfeits the partial credit, which would otherwise
# reward a huge gain for being fast and a tiny one for being calm.
_TOO_HARD = {"effort": 5, "max_crossover": 5}
_TOO_SOFT = {"rise_time": 20, "settling_time": 50, "crossover": 20, "bandwidth": 20, "kv": 1000}

_PROPER, _STABLE = "A proper controller", "A stable closed loop"
_ACTS, _MODEST = "The controller does real work", "A gain that an actuator could bear"
_ADVICE = {
    _PROPER: (
        "The controller has more zeros than poles, so it cannot be built. Add a fast pole.",
        "improper controller",
    ),
    _STABLE: (
        "Margins mean nothing until the loop is stable. Look at the closed-loop poles; a pole or "
        "zero that you cancel in the right half-plane is still one of them.",
        "unstable loop",
    ),
    _ACTS: (
        "The loop gain is so low that the feedback hardly acts. Raise it.",
        "far too little gain",
    ),
    _MODEST: (
        "The gain is far beyond what the limits allow. Shape the loop instead.",
        "enormous gain",
    ),
}


@dataclass
class Design(Question):
    """A question whose answer is any controller that meets the limits, each earning its share.

    Parameters
    ----------
    prompt : str
        The question, in Markdown. The limits are listed under it.
    plant, sensor : system
    specs : Specs
        They must cap the effort or the crossover, and ask for some speed or accuracy.

    Examples
    --------
    >>> specs = ctl.Specs(overshoot_pct=20, rise_time=1, effort=50)
    >>> ctl.grading.Design("Go.", "1/(s(s + 1))", specs).judge("16(s + 1)/(s + 6)").status
    'right'
    """

    plant: System
    specs: Specs
    _: KW_ONLY
    sensor: System = 1
    form = "Answer with a controller: text, a system, or the explorer's .controller."

    def __post_init__(self) -> None:
        given = set(self.specs.given())
        if not given & set(_TOO_HARD) or not given & set(_TOO_SOFT):
            raise ValueError(
                f"A design question needs one of {', '.join(_TOO_HARD)} and one of "
                f"{', '.join(_TOO_SOFT)}; otherwise an absurd gain would pass."
            )
        self.given = {"plant": self.plant, "specs": self.specs, **self.given}
        self.tool = self.tool or self._studio
        self.picture = self.picture or self._picture

    def _studio(self, **options: Any) -> Any:
        from ctlteach.explorers.studio import design_studio  # Marking needs no widgets.

        options = {"sensor": self.sensor, "specs": self.specs} | options | {"tune": False}
        return design_studio(self.plant, **options)

    def _picture(self, loop: Loop) -> Any:
        from ctlteach.views import panels, plots

        return plots.show(
            panels.step(loop, self.specs), panels.bode_gain(loop, specs=self.specs), size=(8, 2.6)
        )

    def statement(self) -> str:
        rows = []
        for name, limit in self.specs.given().items():
            label, sense, unit, _ = KINDS[name]
            if isinstance(limit, tuple):
                label, limit = f"{label} {number(limit[0], 'rad/s')}", limit[1]
            note = {
                "settling_time": f" ({100 * self.specs.band:g} % band)",
                "gain_margin": " (a ratio, both up and down)",
                "effort": " (largest |u| for a unit reference step)",
            }.get(name, "")
            asked = Outcome(name, label, sense, limit, unit, None, False).requirement
            rows.append(f"- {asked}{note}")
        return "\n".join([self.prompt, "", *rows, "", f"*{self.form}*"])

    def read(self, answer: Any) -> Any:
        plain = answers.read_system(answer)
        if plain["delay"]:
            raise ValueError("Give a controller without dead time.")
        return plain

    def subject(self, plain: Any) -> Loop:
        return Loop(self.plant, answers.to_transfer(plain), self.sensor)

    def lines(self, plain: Any) -> Sequence[Line]:
        controller = answers.to_transfer(plain)
        if controller.relative_degree < 0:
            return [Line(_PROPER, "more zeros than poles", False, True)]
        loop = self.subject(plain)
        if loop.open.is_zero:
            return [Line(_ACTS, "it is zero", False, True)]
        # The controller is written out so that it can be typed back in after a restart.
        lines = [
            Line(_PROPER, answers.system_text(controller), True, True),
            Line(_STABLE, loop.report.verdict, loop.report.stable, True),
        ]
        if not loop.report.stable:
            return lines
        outcomes = self.specs.check(loop).outcomes
        if loop.report.mt < 0.1 or any(_far_off(outcome, _TOO_SOFT) for outcome in outcomes):
            lines.append(Line(_ACTS, "hardly any", False, True))
        if any(_far_off(outcome, _TOO_HARD) for outcome in outcomes):
            lines.append(Line(_MODEST, "far too high", False, True))
        return lines + [line_for(outcome) for outcome in outcomes]

    def general_advice(self, lines: Sequence[Line]) -> tuple[str, str]:
        fatal = [line.asked for line in lines if line.essential and not line.met]
        return _ADVICE[fatal[-1]] if fatal else (self.hint, "")


@dataclass
class SampledDesign(Design):
    """The answer is in s. It is sampled every `dt` seconds by Tustin's method, the plant held."""

    _: KW_ONLY
    dt: float
    form = "Answer with the continuous controller: text, a system, or the explorer's .controller."

    def subject(self, plain: Any) -> Loop:
        return Emulated(self.plant, answers.to_transfer(plain), self.dt)


def _far_off(outcome: Outcome, factors: dict[str, int]) -> bool:
    if outcome.name not in factors:
        return False
    if outcome.measured is None:
        return True
    factor = factors[outcome.name]
    if outcome.sense == "≤":
        return outcome.measured > factor * outcome.limit
    return outcome.measured * factor < outcome.limit


@dataclass
class Criteria(Question):
    """A question whose answer is a design given as numbers, judged by a function of your own.

    Parameters
    ----------
    prompt : str
        The question, in Markdown.
    names : list of str
        The numbers asked for, in order.
    measure : function
        It takes those numbers, and returns a `Line` for each requirement.

    Examples
    --------
    >>> from ctlteach.grading import Criteria, at_most
    >>> question = Criteria("Pick K.", ["K"], lambda K: [at_most("Error", 1 / (1 + K), 0.1)])
    >>> question.judge([10]).status
    'right'
    """

    names: Sequence[str]
    measure: Callable[..., Sequence[Line]]

    def statement(self) -> str:
        return f"{self.prompt}\n\n*Answer with the list [{', '.join(self.names)}].*"

    def read(self, answer: Any) -> Any:
        values = answers.read_numbers(answer, self.names)
        if not all(math.isfinite(value) and abs(value) < 1e30 for value in values):
            raise ValueError("Every number in a design must be finite, and under 1e30 in size.")
        return values

    def lines(self, plain: Any) -> Sequence[Line]:
        try:
            return self.measure(*plain)
        except ArithmeticError:
            raise ValueError("These numbers lead to a division by zero or an overflow.") from None

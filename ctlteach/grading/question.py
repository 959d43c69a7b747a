"""What every kind of question shares: reading an answer, judging it, and naming a mistake."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar, NamedTuple

from ctlteach.analysis.specs import Outcome
from ctlteach.grading.draw import Draw
from ctlteach.grading.plots import Plot
from ctlteach.models.typeset import number
from ctlteach.working.steps import Step, Working

RIGHT, PARTLY, WRONG = "right", "partly right", "wrong"
UNANSWERED, MALFORMED = "unanswered", "malformed"
# A limit missed by more than this fraction of it is missed widely.
NEAR_MISS = 0.2


class Line(NamedTuple):
    """One part of an answer, as it is judged.

    Parameters
    ----------
    asked, found : str
        What was required, and what the student's answer gives.
    met : bool
    essential : bool
        If this is missed, as stability may be, the whole answer earns nothing.
    wide : bool
        If this is missed, the answer earns a third of its shares: the easy limits of a design can
        be met by ignoring the hard one, and that should be worth little.
    note : str
        What kind of slip it looks like, shown if it is missed.

    Examples
    --------
    >>> ctl.grading.Line("A stable loop", "unstable", False, essential=True).met
    False
    """

    asked: str
    found: str
    met: bool
    essential: bool = False
    wide: bool = False
    note: str = ""


def at_most(label: str, value: float | None, limit: float, unit: str = "") -> Line:
    """Judge a value against an upper limit, for a `Criteria`.

    Parameters
    ----------
    label, unit : str
        How the limit is shown.
    value, limit : float
        In `unit`. A value of None misses.

    Returns
    -------
    Line
        Marked `wide` if the limit is missed by more than 20 % of itself.

    Examples
    --------
    >>> ctl.grading.at_most("Overshoot", 22, 20, "%").met
    False
    """
    met = value is not None and value <= limit + 1e-9 * abs(limit)
    return line_for(Outcome("", label, "≤", limit, unit, value, bool(met)))


def at_least(label: str, value: float | None, limit: float, unit: str = "") -> Line:
    """Judge a value against a lower limit, for a `Criteria`.

    Parameters
    ----------
    label, unit : str
        How the limit is shown.
    value, limit : float
        In `unit`. A value of None misses.

    Returns
    -------
    Line
        Marked `wide` if the limit is missed by more than 20 % of itself.

    Examples
    --------
    >>> ctl.grading.at_least("Phase margin", 50, 45, "°").met
    True
    """
    met = value is not None and value >= limit - 1e-9 * abs(limit)
    return line_for(Outcome("", label, "≥", limit, unit, value, bool(met)))


def line_for(outcome: Outcome) -> Line:
    if outcome.measured is not None and abs(outcome.measured) < 1e-9 * abs(outcome.limit):
        outcome = outcome._replace(measured=0.0)  # Rounding error would be shown as 4e-14.
    gap = math.inf if outcome.measured is None else abs(outcome.measured - outcome.limit)
    near = outcome.met or gap <= NEAR_MISS * abs(outcome.limit)
    return Line(outcome.requirement, outcome.shown, outcome.met, wide=not near)


def _credit(lines: Sequence[Line]) -> float:
    missed = [line for line in lines if not line.met]
    shares = [line.met for line in lines if not line.essential]
    if any(line.essential for line in missed):
        return 0.0
    return float(sum(shares) / len(shares) / (3 if any(line.wide for line in missed) else 1))


@dataclass(frozen=True)
class Mistake:
    """A typical error, for a question's `mistakes`.

    Parameters
    ----------
    name : str
        Short, and the same for every student, since the class report counts by it.
    answer : any
        The answer that it leads to.
    advice : str
        It points the way without giving the right answer.
    when : function, optional
        Recognises it where no single answer stands for it; `answer` is then an example.

    Examples
    --------
    >>> hertz = ctl.grading.Mistake("Hz for rad/s", 1, "Check the unit.")
    >>> ctl.grading.Number("Find ω.", 6.28, mistakes=[hertz]).judge(1).advice
    'Check the unit.'
    """

    name: str
    answer: Any
    advice: str
    when: Callable[[Any], bool] | None = None


@dataclass(frozen=True)
class Verdict:
    """`answer` is the answer as plain JSON, which is all that a record keeps."""

    status: str
    credit: float = 0.0
    lines: Sequence[Line] = ()
    advice: str = ""
    mistake: str = ""
    answer: Any = None


@dataclass
class Question:
    """One student's version of a question. `prompt` is Markdown, and `given` names its data.

    `plots` are shown with the prompt, to be read. `tool` opens an explorer for the question, and
    `picture` draws a student's answer. `working` gives the solution's steps, for practice.
    """

    prompt: str
    _: KW_ONLY
    given: Mapping[str, Any] = field(default_factory=dict)
    hint: str = ""
    mistakes: Sequence[Mistake] = ()
    tool: Callable[..., Any] | None = None
    picture: Callable[[Any], Any] | None = None
    plots: Sequence[Plot] = ()
    working: Callable[[], Sequence[Step | str]] | None = None

    # How an answer is written, shown under the prompt.
    form: ClassVar[str] = ""
    # Whether the answer is drawn in `tool`, which then opens with the question.
    sketched: ClassVar[bool] = False

    def prepare(self, draw: Draw) -> None:
        """Make any last draws, such as the order of choices."""

    def statement(self) -> str:
        return f"{self.prompt}\n\n*{self.form}*"

    def plot_rows(self) -> list[Sequence[Plot]]:
        """Each plot alone, since values must be read from it."""
        return [[plot] for plot in self.plots]

    def key(self) -> str:
        """The right answer as Markdown, where there is just one."""
        return ""

    def solution(self) -> Working:
        made = self.working() if self.working else filter(None, [self.hint])
        steps = [Step(step) if isinstance(step, str) else step for step in made]
        return Working("Solution", [*steps, *self._closing()])

    def _closing(self) -> list[Step]:
        return [Step(f"**Answer.** {self.key()}")] if self.key() else []

    def read(self, answer: Any) -> Any:
        """The answer as plain JSON, which `read` must accept again; or a ValueError."""
        raise NotImplementedError

    def lines(self, plain: Any) -> Sequence[Line]:
        raise NotImplementedError

    def resembles(self, plain: Any, other: Any) -> bool:
        """Whether a read answer is, within tolerance, the unread `other`."""
        return False

    def subject(self, plain: Any) -> Any:
        """What `picture` and a mistake's `when` receive."""
        return plain

    def judge(self, answer: Any) -> Verdict:
        parts = answer if isinstance(answer, list | tuple) and answer else [answer]
        if all(part is None or part is ... for part in parts):
            return Verdict(
                UNANSWERED, advice="Replace the dots with your answer, and run the cell again."
            )
        try:
            plain = self.read(answer)
            lines = self.lines(plain)
        except ValueError as error:
            return Verdict(MALFORMED, advice=str(error))
        if all(line.met for line in lines):
            return Verdict(RIGHT, 1.0, lines, answer=plain)
        credit = _credit(lines)
        advice, name = self._diagnosis(plain) or self.general_advice(lines)
        return Verdict(PARTLY if credit else WRONG, credit, lines, advice, name, plain)

    def _diagnosis(self, plain: Any) -> tuple[str, str] | None:
        made = [m for m in self.mistakes if self._made(m, plain)]
        # With some numbers two mistakes give one answer, and blaming either might be false.
        alike = [m for m in made if not m.when]
        if len(alike) > 1 and made[0] is alike[0]:
            advice = " Or: ".join(m.advice for m in alike)
            return f"More than one slip leads here. {advice}", " or ".join(m.name for m in alike)
        return (made[0].advice, made[0].name) if made else None

    def general_advice(self, lines: Sequence[Line]) -> tuple[str, str]:
        return self.hint, ""

    def _made(self, mistake: Mistake, plain: Any) -> bool:
        try:
            if mistake.when:
                return bool(mistake.when(self.subject(plain)))
            return self.resembles(plain, mistake.answer)
        except (ValueError, ArithmeticError):  # This mistake has no meaning for these numbers.
            return False


def yours(value: float, unit: str = "") -> str:
    return number(value, unit, 5)

"""Questions that are answered by choosing: one option and its reason, or pairs of plots."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

from ctlteach.grading.draw import Draw
from ctlteach.grading.kinds import Exact
from ctlteach.grading.plots import Plot
from ctlteach.grading.question import Line, Mistake, Question


def _letters(count: int) -> list[str]:
    return [chr(65 + k) for k in range(count)]


def _listed(marks: Sequence[Any], texts: Sequence[str]) -> str:
    return "\n\n".join(f"**{mark}.** {text}" for mark, text in zip(marks, texts, strict=True))


def _name(text: str, advice: str) -> str:
    # The class report counts by name, which must hold no formula or personal number.
    return f"was told: {advice}" if re.search(r"[$\d]", text) else f"chose: {text}"


@dataclass
class Choice(Exact):
    """One of several options, which each student sees in their own order.

    Parameters
    ----------
    prompt : str
        The question, in Markdown.
    answer : str
        The right option's text.
    wrong : dict
        Each other option, with advice for a student who picks it.
    because : (str, dict), optional
        The right reason and the wrong ones, in the same form. The student then gives a letter and
        a number, and earns the points only for both.

    Examples
    --------
    >>> question = ctl.grading.Choice("Is 1/(s + 1) stable?", "Yes", {"No": "Find its pole."})
    >>> question.judge("Yes").status
    'right'
    """

    wrong: Mapping[str, str]
    _: KW_ONLY
    because: tuple[str, Mapping[str, str]] | None = None

    def __post_init__(self) -> None:
        self.options = [self.answer, *self.wrong]
        self.reasons = [self.because[0], *self.because[1]] if self.because else []

    def prepare(self, draw: Draw) -> None:
        self.options = draw.shuffled("options", self.options)
        self.reasons = draw.shuffled("reasons", self.reasons)
        self.mistakes = list(self.mistakes)
        if not self.because:
            self.mistakes += [Mistake(_name(*item), *item) for item in self.wrong.items()]
            return
        right = [self.answer, self.because[0]]
        for k, wrong in enumerate((self.wrong, self.because[1])):
            for text, advice in wrong.items():
                example = self._code(*(text if j == k else part for j, part in enumerate(right)))
                self.mistakes.append(
                    Mistake(_name(text, advice), example, advice, _sharing(example, k))
                )
        self.answer = self._code(*right)

    def _code(self, option: str, reason: str) -> str:
        return f"{chr(65 + self.options.index(option))}{self.reasons.index(reason) + 1}"

    def statement(self) -> str:
        parts = [self.prompt, _listed(_letters(len(self.options)), self.options)]
        if not self.because:
            return "\n\n".join([*parts, '*Answer with the letter, such as "A".*'])
        parts += ["Because:", _listed(range(1, len(self.reasons) + 1), self.reasons)]
        form = '*Answer with the letter and the number of the reason, such as "A2".*'
        return "\n\n".join([*parts, form])

    def key(self) -> str:
        code = self.read(self.answer)
        reason = f" Because: {self.reasons[int(code[1]) - 1]}" if self.because else ""
        return f"{code}. {self.options[ord(code[0]) - 65].rstrip('.')}.{reason}"

    def read(self, answer: Any) -> Any:
        letters = _letters(len(self.options))
        if self.because:
            if isinstance(answer, list | tuple) and len(answer) == 2:
                answer = f"{answer[0]}{answer[1]}"
            text = answer if isinstance(answer, str) else ""
            code = re.sub(r"BECAUSE|AND|[\s.,()\[\]-]", "", text[:100].upper())
            if code in [f"{x}{k + 1}" for x in letters for k in range(len(self.reasons))]:
                return code
            raise ValueError(
                f"Give a letter from A to {letters[-1]} and a reason from 1 to "
                f'{len(self.reasons)}, in quotes, such as "A2".'
            )
        if isinstance(answer, str):
            if answer in self.options:
                return letters[self.options.index(answer)]
            if answer.strip(" .()").upper() in letters:
                return answer.strip(" .()").upper()
        raise ValueError(f"Give one of the letters {', '.join(letters)}, in quotes.")

    def compare(self, plain: Any, wanted: Any) -> Sequence[Line]:
        asked = "Your choice and reason" if self.because else "Your choice"
        return [Line(asked, plain, plain == wanted)]


def _sharing(code: str, place: int) -> Any:
    return lambda given: given[place] == code[place]


@dataclass
class Match(Question):
    """Pair each numbered plot with a lettered one; each pair earns its share.

    Parameters
    ----------
    prompt : str
        The question, in Markdown.
    first : list of Plot
        Shown in this order, as 1, 2, 3.
    second : list of Plot
        Their partners in the same order, then any decoys. Each student sees them shuffled.

    Examples
    --------
    >>> from ctlteach.grading import Match, Plot
    >>> both = ["1/(s + 1)", "1/(s^2 + s + 1)"]
    >>> question = Match("Pair them.", *([Plot(k, G) for G in both] for k in ("poles", "step")))
    >>> question.judge("A, B").status
    'right'
    """

    first: Sequence[Plot]
    second: Sequence[Plot]

    def __post_init__(self) -> None:
        if not 1 < len(self.first) <= len(self.second) <= 4:
            raise ValueError("Match takes two to four plots, and a partner for each, four at most.")
        self._arrange(list(range(len(self.second))))

    def prepare(self, draw: Draw) -> None:
        self._arrange(draw.shuffled("options", range(len(self.second))))

    def _arrange(self, order: list[int]) -> None:
        self.answer = [chr(65 + order.index(k)) for k in range(len(self.first))]
        self.plots = [replace(plot, title=f"Plot {k}") for k, plot in enumerate(self.first, 1)]
        self.plots += [
            replace(self.second[k], title=f"Plot {letter}")
            for k, letter in zip(order, _letters(len(order)), strict=True)
        ]

    def plot_rows(self) -> list[Sequence[Plot]]:
        return [self.plots[: len(self.first)], self.plots[len(self.first) :]]

    def statement(self) -> str:
        numbers = ", ".join(str(k + 1) for k in range(len(self.first)))
        example = ", ".join(_letters(len(self.first)))
        form = f'Answer with the letters for plots {numbers}, in that order, such as "{example}".'
        return f"{self.prompt}\n\n*{form}*"

    def key(self) -> str:
        return ", ".join(f"{k} with {letter}" for k, letter in enumerate(self.answer, 1))

    def read(self, answer: Any) -> Any:
        if isinstance(answer, list | tuple) and all(isinstance(part, str) for part in answer):
            answer = ",".join(answer[:20])
        text = re.sub("WITH|AND", "", answer[:200].upper()) if isinstance(answer, str) else ""
        pairs = re.findall(r"(\d?)[\s:=>→-]*([A-Z])", text)
        given = [letter for _, letter in sorted(pairs, key=lambda pair: pair[0])]
        letters = _letters(len(self.second))
        if len(set(given) & set(letters)) != len(given) or len(given) != len(self.first):
            raise ValueError(
                f"Give {len(self.first)} different letters from A to {letters[-1]}, in quotes: "
                "first the partner of plot 1, then that of plot 2, and so on."
            )
        return given

    def lines(self, plain: Any) -> Sequence[Line]:
        return [
            Line(f"Plot {k}", given, given == right)
            for k, (given, right) in enumerate(zip(plain, self.answer, strict=True), 1)
        ]

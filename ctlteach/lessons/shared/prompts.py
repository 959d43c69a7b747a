"""What the bank's questions share: numbers as a formula writes them, and offered explorers."""

from collections.abc import Callable, Mapping
from typing import Any

from ctlteach.grading.assignment import Maker
from ctlteach.models.typeset import number

BEYOND_TYPING: set[Maker] = set()


def n(value: float, digits: int = 4) -> str:
    """A computed number, rounded as a worked solution writes it, for use inside a formula."""
    mantissa, _, exponent = number(value, digits=digits).partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa


def signed(value: float, digits: int = 4) -> str:
    """A term with its sign, to follow another: `+ 3` or `- 3`."""
    return f"{'-' if value < 0 else '+'} {n(abs(value), digits)}"


def coeff(value: float) -> str:
    """A positive coefficient, to stand before a symbol: `2.5s`, but `s` for `1s`."""
    return "" if value == 1 else f"{value:g}"


def over(value: float) -> str:
    """A divisor, to stand after a symbol: `s/4`, but `s` for `s/1`."""
    return "" if value == 1 else f"/{value:g}"


def squared(value: float, unity: str = "1") -> str:
    """A square that is left unworked; `unity` stands for that of 1."""
    return unity if value == 1 else f"{value:g}^2"


def offer(
    explorer: Callable[[], Callable[..., Any]],
    *subject: Any,
    fixed: Mapping[str, Any] | None = None,
    **opening: Any,
) -> Callable[..., Any]:
    """A question's `tool`: the explorer that `explorer()` names, opened like this.

    A student's options override `opening`, but not `fixed`. Naming it by a lambda makes the import
    wait for a student, since marking needs no widgets.
    """

    def tool(**options: Any) -> Any:
        return explorer()(*subject, **{**opening, **options, **(fixed or {})})

    return tool


def beyond_typing(make: Maker) -> Maker:
    """Mark a question whose system is hidden in a black box, or must be modelled from words.

    `explain` works any system that can be typed, so a share of each sheet rests on these, and on
    the questions that have plots to read.
    """
    BEYOND_TYPING.add(make)
    return make

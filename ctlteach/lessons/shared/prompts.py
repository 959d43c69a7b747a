"""What the bank's questions share: numbers as a formula writes them, and offered explorers."""

from collections.abc import Callable, Mapping
from typing import Any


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

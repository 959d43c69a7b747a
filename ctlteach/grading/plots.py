"""A plot that belongs to a question. It is a still picture, so no read-out can give it away."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace

from ctlteach.models.systems import AnySystem
from ctlteach.views.scene import Scene

KINDS = (
    "step",
    "impulse",
    "bode",
    "magnitude",
    "asymptotes",
    "nyquist",
    "locus",
    "nichols",
    "poles",
)


@dataclass(frozen=True, repr=False)
class Plot:
    """A plot to be read, for any question's `plots`. Its system stays hidden.

    Parameters
    ----------
    kind : str or function
        "step", "impulse", "bode", "magnitude", "asymptotes" (straight-line magnitude), "nyquist",
        "locus", "nichols" or "poles"; or a function that returns a `Scene`, or a list of them.
    system : system
        What is plotted, as it is: close the loop yourself for a closed-loop response.
    title : str
        In place of the kind's usual one.
    x, y : (float, float), optional
        The ends of the axes, in their own units. For "bode", `y` is the magnitude's, in dB.

    Examples
    --------
    >>> plot = ctl.grading.Plot("bode", "10/(s(s + 2))", x=(0.1, 100))
    >>> [scene.title for scene in plot.scenes()]
    ['Bode magnitude', 'Bode phase']
    """

    kind: str | Callable[[], Scene | Sequence[Scene]]
    system: AnySystem = None
    title: str = ""
    _: KW_ONLY
    x: tuple[float, float] | None = None
    y: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if not callable(self.kind) and (self.kind not in KINDS or self.system is None):
            raise ValueError(f"A Plot takes one of {', '.join(KINDS)}, and then a system.")

    def scenes(self) -> list[Scene]:
        from ctlteach.grading import unmarked  # Marking draws nothing.

        made: Scene | Sequence[Scene]
        if isinstance(self.kind, str):
            made = unmarked.DRAWERS[self.kind](self.system, self.x)
        else:
            made = self.kind()
        first, *others = [made] if isinstance(made, Scene) else made
        if self.y:
            first = replace(first, y=replace(first.y, low=self.y[0], high=self.y[1]))
        if self.x:
            first = replace(first, x=replace(first.x, low=self.x[0], high=self.x[1]))
        return [replace(first, title=self.title or first.title), *others]

    def __repr__(self) -> str:
        return "Plot of a hidden system"

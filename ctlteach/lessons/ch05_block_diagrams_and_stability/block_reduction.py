"""Reduce a block diagram one move at a time, typing each new block and having it checked."""

import math
from typing import NamedTuple

from ctlteach.explorers.controls import Choice, Slider, Text, Toggle
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.ch05_block_diagrams_and_stability.block_diagram import (
    CROSSED,
    Branch,
    Diagram,
    formula_value,
)
from ctlteach.lessons.ch05_block_diagrams_and_stability.scenes import block_scene
from ctlteach.models.typeset import number
from ctlteach.views.scene import (
    Changes,
    Readout,
    Scene,
)


class Move(NamedTuple):
    """One step: the block called `name`, equal to `formula`, turns the diagram into `result`."""

    task: str
    name: str
    formula: str
    result: Diagram


# Each diagram, and the moves that reduce it.
REDUCTIONS: dict[str, tuple[Diagram, *tuple[Move, ...]]] = {
    "nested loops": (
        Diagram("+K+M.N.", (Branch(4, 2, -1, "H", True), Branch(6, 0, -1))),
        Move("Close the inner loop", "P", "M/(1 + MH)", Diagram("+KPN.", (Branch(4, 0, -1),))),
        Move("Join the blocks in series", "Q", "KPN", Diagram("+Q.", (Branch(2, 0, -1),))),
        Move("Close the outer loop", "T", "Q/(1 + Q)", Diagram("T")),
    ),
    "crossed loops": (
        CROSSED,
        Move(
            "Move the first take-off point past C", "P", "F/C",
            Diagram("+A+BC..", (Branch(6, 0, -1, "P"), Branch(5, 2, 1, "H", True))),
        ),
        Move(
            "Close the inner loop", "Q", "BC/(1 - BCH)", Diagram("+AQ.", (Branch(3, 0, -1, "P"),))
        ),
        Move("Close the outer loop", "T", "AQ/(1 + AQP)", Diagram("T")),
    ),
    "bypass": (
        Diagram(".+C+G.", (Branch(0, 3, 1, "F", True), Branch(5, 1, -1))),
        Move(
            "Move the second summing junction ahead of C, then swap the two", "P", "F/C",
            Diagram(".++CG.", (Branch(0, 1, 1, "P", True), Branch(5, 2, -1))),
        ),
        Move("Join the parallel paths", "Q", "1 + P", Diagram("Q+CG.", (Branch(4, 1, -1),))),
        Move("Close the loop and join Q to it", "T", "QCG/(1 + CG)", Diagram("T")),
    ),
    "sensor": (
        Diagram("+G.", (Branch(2, 0, -1, "H"),)),
        Move("Make the feedback unity", "P", "1/H", Diagram("P+HG.", (Branch(4, 1, -1),))),
        Move("Close the loop and join P to it", "T", "PHG/(1 + HG)", Diagram("T")),
    ),
}  # fmt: skip
_PRIMES = (3, 5, 7, 11, 13, 17, 19, 23, 29, 31)
# Values with no simple relation between them, so that a wrong formula cannot agree by luck.
_TRIAL = {k: math.sqrt(p) / 2 for k, p in zip("ABCDFGHKMN", _PRIMES, strict=True)}


class _Attempt(NamedTuple):
    before: Diagram
    move: Move
    moves: int
    wanted: float
    found: float | None


def block_reduction_explorer(*, diagram: str = "nested loops") -> Explorer:
    """Reduce a block diagram one move at a time, with each new block checked.

    Parameters
    ----------
    diagram : str
        "nested loops", "crossed loops", "bypass" or "sensor".

    Returns
    -------
    Explorer

    Examples
    --------
    >>> from ctlteach.lessons import block_reduction_explorer
    >>> explorer = block_reduction_explorer(diagram="sensor")
    """
    controls = {
        "diagram": Choice(list(REDUCTIONS), diagram, label="Diagram"),
        "move": Slider(1, 3, 1, step=1, label="Move"),
        "formula": Text("", label="New block"),
        "reveal": Toggle(False, label="Show the answer"),
    }
    return Explorer(
        _attempt,
        controls,
        [_before, _after],
        readouts=_readouts,
        adjust=_fresh_start,
        title="Block-diagram explorer",
        layout="A;B",
        height=380,
    )


def _fresh_start(changes: Changes) -> Changes:
    if "diagram" not in changes and "move" not in changes:
        return {}
    return {"formula": "", "reveal": False, "move": 1, **changes}


def _attempt(diagram: str, move: int, formula: str) -> _Attempt:
    before, *moves = REDUCTIONS[diagram]
    *done, present = moves[:move]
    values = {name: _TRIAL[name] for name in sorted(before.blocks)}
    for earlier in done:
        values[earlier.name] = formula_value(earlier.formula, values)
        before = earlier.result
    found = None
    if formula.strip():
        found = present.result.gain(values | {present.name: formula_value(formula, values)})
    return _Attempt(before, present, len(moves), before.gain(values), found)


def _before(attempt: _Attempt, move: int) -> Scene:
    title = f"Before move {min(move, attempt.moves)} of {attempt.moves}"
    return block_scene(title, attempt.before, attempt.before.blocks - attempt.move.result.blocks)


def _after(attempt: _Attempt) -> Scene:
    return block_scene("After", attempt.move.result, {attempt.move.name})


def _readouts(attempt: _Attempt, reveal: bool) -> list[Readout]:
    move = attempt.move
    readouts = [Readout("", f"{move.task}. Type the new block {move.name} and press Enter.")]
    if attempt.found is not None:
        same = math.isclose(attempt.found, attempt.wanted, rel_tol=1e-9)
        values = f"{number(attempt.wanted)} before, {number(attempt.found)} after"
        readouts += [
            Readout(move.name, "right" if same else "changes the system", same),
            Readout("Y/R with trial numbers in the blocks", values),
        ]
    return readouts + [Readout("Answer", f"{move.name} = {move.formula}")] * reveal

"""A tape drive in scaled units, after Franklin, Powell and Emami-Naeini."""

import control

from ctlteach.models.systems import AnySystem

# States: the tape's position and speed at the capstan, the same at the idler, and motor current.
_A = [
    [0, 2, 0, 0, 0],
    [-0.1, -0.35, 0.1, 0.1, 0.75],
    [0, 0, 0, 2, 0],
    [0.4, 0.4, -0.4, -1.4, 0],
    [0, -0.03, 0, 0, -1],
]
_OUTPUTS = {
    "head": [0.5, 0, 0.5, 0, 0],
    "idler": [0, 0, 1, 0, 0],
    "tension": [-0.2, -0.2, 0.2, 0.2, 0],
}


def tape_drive(output: str = "head") -> AnySystem:
    """The state model from motor voltage to the position at the head or idler, or the tension."""
    if output not in _OUTPUTS:
        raise ValueError(f"There is no output {output!r}. Choose from: {', '.join(_OUTPUTS)}.")
    return control.ss(_A, [[0], [0], [0], [0], [1]], [_OUTPUTS[output]], 0)

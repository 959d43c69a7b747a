"""One pair of poles in the s-plane and in the z-plane."""

import cmath
import math
from dataclasses import replace

import numpy as np

from ctlteach.analysis.second_order import damping
from ctlteach.explorers.controls import Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.models.typeset import number, root
from ctlteach.views.plane import plane
from ctlteach.views.scene import Axis, Curve, Handle, Item, Markers, Readout, Scene, joined

_SHOWN = 6.0


def damping_spiral(zeta: float) -> np.ndarray:
    """The closed curve of the z-plane on which poles have this damping ratio."""
    angles = np.linspace(-math.pi, math.pi, 121)
    return np.exp(-zeta / math.sqrt(1 - zeta**2) * np.abs(angles) + 1j * angles)


def pole_map_explorer(*, pole: complex = -0.6 + 3j, dt: float = 0.3) -> Explorer:
    """Drag the pole in either plane; z = exp(s dt) links the two."""
    controls = {
        "real": Slider(-6, 1, pole.real, label="Re s", unit="1/s"),
        "imag": Slider(0, 15, abs(pole.imag), label="Im s", unit="rad/s"),
        "dt": Slider(0.05, 1, dt, label="Sample period", unit="s"),
    }
    return Explorer(
        lambda real, imag: complex(real, imag),
        controls,
        [_s_plane, _z_plane, _mode],
        readouts=_readouts,
        title="From s to z",
        layout="ABC",
        height=300,
    )


def _s_plane(s: complex, dt: float) -> Scene:
    scene = Scene("s-plane", Axis("Real", "1/s", -6.5, 1.5), Axis("Imaginary", "rad/s", -16, 16))
    items: list[Item] = [scene.rule(x=0, style="axis"), scene.rule(y=0, style="axis")]
    items += [scene.rule(y=side * math.pi / dt, style="construction") for side in (1, -1)]
    items += [
        Markers([s.real] * 2, [s.imag, -s.imag], "cross", "loop"),
        Handle(
            s.real, s.imag, "pole in s", lambda x, y: {"real": x, "imag": abs(y)}, "cross", "loop"
        ),
    ]
    return replace(scene, items=items)


def _z_plane(s: complex, dt: float) -> Scene:
    def moved(x: float, y: float) -> dict[str, float]:
        back = cmath.log(complex(x, abs(y)) or 1e-9) / dt
        return {"real": back.real, "imag": back.imag}

    z, spirals = cmath.exp(s * dt), joined([damping_spiral(zeta) for zeta in (0.2, 0.5, 0.8)])
    scene = plane("z-plane", [z], sampled=True)
    items = (
        Curve(spirals.real, spirals.imag, "guide"),
        Markers([z.real] * 2, [z.imag, -z.imag], "cross", "loop"),
        Handle(z.real, z.imag, "pole in z", moved, "cross", "loop"),
    )
    return replace(scene, items=[*scene.items, *items])


def _mode(s: complex, dt: float) -> Scene:
    t, ticks = np.linspace(0, _SHOWN, 400), np.arange(int(_SHOWN / dt) + 1) * dt
    y = np.exp(s * t).real
    items = (Curve(t, y), Markers(ticks, np.exp(s * ticks).real, "dot", "effort"))
    axis = Axis.fitting("Signal", "", y.clip(-4, 4), [-1, 1])
    return Scene("The mode and its samples", Axis("Time", "s", 0, _SHOWN), axis, items)


def _readouts(s: complex, dt: float) -> list[Readout]:
    z = cmath.exp(s * dt)
    return [
        Readout("Mode", "decays" if s.real < 0 else "does not decay", s.real < 0),
        Readout("z", root(complex(round(z.real, 3), round(z.imag, 3)), 3)),
        Readout("|z|", number(abs(z), digits=3)),
        Readout("ζ", number(damping(s), digits=3)),
        Readout("Samples a cycle", number(2 * math.pi / (s.imag * dt) if s.imag else None, "", 3)),
    ]

"""A step response split into its modes, with the expansion typeset as the poles move."""

import cmath
import math
from dataclasses import dataclass, replace
from typing import Any

import ipywidgets as widgets
import numpy as np

from ctlteach.analysis.modes import Modes, Term, expand
from ctlteach.explorers.controls import Built, Choice, Control, Hidden, Slider
from ctlteach.explorers.engine import Explorer, call
from ctlteach.models.typeset import number, significant
from ctlteach.views.plane import plane, roots
from ctlteach.views.scene import Axis, Curve, Handle, Item, Readout, Scene


@dataclass
class _Formula(Hidden):
    """A value that is displayed as MathML, which needs no typesetting pass on each frame."""

    def build(self, send: Any, design: Any) -> Built:
        shown = widgets.HTML(layout={"width": "100%", "height": "5.6em"})
        return Built(shown, lambda value: setattr(shown, "value", value))


def partial_fraction_explorer(*, kind: str = "real") -> Explorer:
    """Drag the poles and zero of a step response; `kind` is real, complex or repeated."""
    controls: dict[str, Control] = {
        "kind": Choice(["real", "complex", "repeated"], kind, label="Poles at b"),
        "a": Slider(0.3, 6, 5 if kind == "repeated" else 1, step=0.1, label="Pole a", unit="1/s"),
        "b": Slider(0.3, 6, 3 if kind == "real" else 2, step=0.1, label="Pole b", unit="1/s"),
        "z": Slider(0.3, 6, 4, step=0.1, label="Zero z", unit="1/s"),
        "w": Slider(0.5, 6, 4, step=0.1, label="ω", unit="rad/s", shown=_is_complex),
    }
    opening = {name: control.initial() for name, control in controls.items()}
    return Explorer(
        _expansion,
        controls | {"algebra": _Formula(call(_algebra, opening))},
        [_plane, _modes],
        readouts=_readouts,
        adjust=lambda changes, **values: {"algebra": call(_algebra, values | changes)},
        code=_code,
        title="Partial fractions",
        height=310,
    )


def _is_complex(kind: str) -> bool:
    return kind == "complex"


def _factored(kind: str, a: float, b: float, z: float, w: float) -> tuple[float, Any]:
    """The gain that makes the final value 1, and the poles."""
    pair = [complex(-b, w), complex(-b, -w)] if _is_complex(kind) else [complex(-b)] * 2
    poles = np.array([0, -a, *(pair[:1] if kind == "real" else pair)])
    return float(np.abs(poles[1:]).prod()) / z, poles


def _expansion(kind: str, a: float, b: float, z: float, w: float) -> list[Term]:
    gain, poles = _factored(kind, a, b, z, w)
    terms = expand(gain, np.array([-z], complex), poles, upper_only=True)
    return [term for term in terms if abs(term.coeff) > 1e-9]


def _short(value: float) -> str:
    return number(value, digits=3).replace("-", "−")


def _factor(pole: complex, power: int = 1) -> str:
    shifted = f"(s + {_short(-pole.real)})" if pole else "s"
    if pole.imag:
        return f"({shifted}² + {_short(pole.imag)}²)"
    return shifted + {1: "", 2: "²", 3: "³"}[power]


def _in_time(term: Term) -> tuple[float, str, str, str]:
    """The mode as size, power of t, exponent and cosine."""
    pole, power, coeff = term
    exponent = f"{_short(pole.real)}t".replace("−1t", "−t") if pole else ""
    if pole.imag:
        phase = cmath.phase(coeff)
        angle = f"{_short(pole.imag)}t {'−' if phase < 0 else '+'} {_short(abs(phase))}"
        return 2 * abs(coeff), "", exponent, f" cos({angle})"
    return coeff.real / math.factorial(power - 1), ("", " t", " t²")[power - 1], exponent, ""


def _text(text: str) -> str:
    return f"<mtext>{text.replace(' ', '&#8201;')}</mtext>"


def _fraction(top: str, bottom: str) -> str:
    return f"<mfrac>{_text(top)}{_text(bottom)}</mfrac>"


def _algebra(kind: str, a: float, b: float, z: float, w: float) -> str:
    last = _factor(complex(-b, w * _is_complex(kind)), 1 + (kind == "repeated"))
    gain = _short(_factored(kind, a, b, z, w)[0])
    whole = _fraction(f"{gain} {_factor(-z)}", f"s {_factor(-a)}{last}")
    in_s, in_t = _text("Y(s)") + f"<mo>=</mo>{whole}<mo>=</mo>", _text("y(t)") + "<mo>=</mo>"
    for term in _expansion(kind, a, b, z, w):
        pole, power, coeff = term
        size, ramp, exponent, wave = _in_time(term)
        sign = f"<mo>{'−' if size < 0 else '+'}</mo>" if pole else ""
        top, bottom = _short(abs(coeff)), _factor(pole, power)
        if pole.imag:
            constant = -2 * (coeff * pole.conjugate()).real
            top = f"{_short(2 * coeff.real)} s + {_short(constant)}".replace("+ −", "− ")
        in_s += sign + _fraction(top, bottom[1:-1] if bottom.endswith(")") else bottom)
        decay = f"<msup>{_text(' e')}{_text(exponent)}</msup>" if pole else ""
        in_t += sign + _text(_short(abs(size)) + ramp) + decay + _text(wave)
    style = "font-size:1.25em;margin:0.3em 0"
    return "".join(f'<math display="block" style="{style}">{row}</math>' for row in (in_s, in_t))


def _code(_: list[Term], kind: str, a: float, b: float, z: float, w: float) -> str:
    gain, poles = _factored(kind, a, b, z, w)
    num, den = ([significant(c, 10) for c in p] for p in ([gain, gain * z], np.poly(poles).real))
    return f"Y = ctl.system({num}, {den})\nctl.partial_fractions(Y)"


def _plane(_: list[Term], kind: str, a: float, b: float, z: float, w: float) -> Scene:
    frame, height = plane("Poles and zero of Y(s)", [-6, 5.5j]), w * _is_complex(kind)

    def move_b(x: float, y: float) -> dict[str, float]:
        return {"b": round(-x, 1)} | ({"w": round(abs(y), 1)} if height else {})

    items: list[Item] = [
        *frame.items,
        roots(np.array([0j]), "cross"),
        Handle(-a, 0, "Pole a", lambda x, _: {"a": round(-x, 1)}, "cross", "effort"),
        *(
            Handle(-b, y, "Pole b", move_b, "cross", "sensitivity")
            for y in sorted({height, -height})
        ),
        Handle(-z, 0, "Zero z", lambda x, _: {"z": round(-x, 1)}, "ring", "output"),
    ]
    return replace(frame, items=items, equal=False)


def _name(term: Term, a: float) -> str:
    """What the legend and the read-outs call a mode."""
    if not term.pole:
        return "step"
    return ("a" if term.pole == -a else "b") + ("", " with t", " with t²")[term.power - 1]


def _modes(terms: list[Term], a: float) -> Scene:
    t = np.linspace(0, 6, 401)
    parts, curves = [Modes([term])(t)[0] for term in terms], []
    for term, part in zip(terms, parts, strict=True):
        style = "plant" if not term.pole else "effort" if term.pole == -a else "sensitivity"
        curves.append(Curve(t, part, style, _name(term, a), dashed=term.power > 1))
    total = np.sum(parts, axis=0)
    y = Axis.fitting("y", "", *parts, total)
    items = [*curves, Curve(t, total, "output", "sum")]
    return Scene("Modes", Axis("Time", "s", 0, 6), y, items)


def _readouts(terms: list[Term], a: float) -> list[Readout]:
    readouts = []
    for term in terms[1:]:
        size, ramp, exponent, wave = _in_time(term)
        text = f"{_short(size)}{ramp} exp({exponent}){wave}"
        readouts.append(Readout(f"Mode {_name(term, a)}:", text))
    return readouts

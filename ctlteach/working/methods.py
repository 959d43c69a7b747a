"""`explain`: the choice of a hand method by its name."""

import importlib
import inspect
import re
from typing import Any

from ctlteach.working.steps import Working

# Each method's module, and its other names. Modules load on demand, since some need sympy.
METHODS = {
    "partial fractions": ("partial_fractions", "partial fraction expansion|inverse laplace|pfe"),
    "routh": ("routh", "routh hurwitz|routh array|routh table|hurwitz|stability"),
    "steady-state error": ("steady_state", "error|system type|type|error constants|ess"),
    "second order": ("second_order", "2nd order|step figures|time specifications"),
    "locus": ("locus", "root locus|rlocus|evans"),
    "bode": ("bode", "bode asymptotes|asymptotes"),
    "margins": ("margins", "stability margins|gain margin|phase margin|gain and phase margins"),
    "nyquist": ("nyquist", "nyquist stability"),
    "lead": ("lead", "phase lead"),
    "lag": ("lag", "phase lag"),
    "mason": (
        "mason",
        "mason gain|block|block reduction|block diagram reduction|signal flow graph",
    ),
    "sensitivity": ("sensitivity", "parameter sensitivity|sensitivity to a parameter"),
}
# Names that stand for a method together with an option.
_SHORTHANDS: dict[str, tuple[str, dict[str, Any]]] = {
    "step response": ("partial fractions", {"step": True}),
    "impulse response": ("partial fractions", {}),
    "negative locus": ("locus", {"sign": -1}),
    "negative root locus": ("locus", {"sign": -1}),
}
_FILLERS = (
    r"'s\b|’s\b|\b(the|plot|diagram|criterion|test|rule|formula|method|design|compensat\w+)s?\b"
)


def explain(system: Any = None, method: str | None = None, **options: Any) -> Working:
    """Work a problem by a hand method, step by step, with this system's own numbers.

    A notebook reveals the steps one at a time; `print` gives them all as text.

    Dead time has no locus or Routh array, and a sampled system has only those two and its
    steady-state errors. An equation beyond a quadratic, with no simple root, is said to need a
    calculator. "lead" and "lag" follow the textbook procedure, so their designs differ from those
    of `design_lead` and `design_lag`.

    Parameters
    ----------
    system : system, text, or what the method asks for
    method : str
        "partial fractions"
            Invert the transform F(s). With `step=True`, the unit-step response of G(s).
        "routh"
            A polynomial, as text or coefficients, which may hold gains such as K. For a loop,
            the gains K that make 1 + K L(s) = 0 stable.
        "steady-state error"
            Type, error constants and errors of the loop L(s) under unity feedback. With
            `controller=`, the system is the plant, and a disturbance at its input is worked too.
        "second order"
            The step figures of a system or of a pole. Or the poles, from `Specs` or from two of
            `overshoot_pct`, `peak_time`, `settling_time` and `rise_time` (seconds). `band` is
            the settling band, 0.01 unless given.
        "locus"
            The root locus of 1 + K L(s) = 0 for K > 0, or with `sign=-1` for K < 0.
        "bode"
            Asymptotes, then margins unless `margins=False`. A real root's phase turns over a
            factor of `ramp` on each side of its break frequency: 5, or 10 as in many books.
        "margins", "nyquist"
            Of the loop L(s). N counts clockwise encirclements of -1.
        "lead"
            For a plant: with `pole=` (and `zero=`, to choose z in s + z) by the angle condition;
            with `phase_margin=` (degrees) and `error_constant=` or `crossover=` (rad/s) on the
            Bode plot.
        "lag"
            For a plant: `error_constant=`, with `phase_margin=` or with the `pole=` to keep.
        "mason"
            A block diagram as equations, such as "E = R - H Y; Y = G E". `input=` and `output=`
            name the two signals. Blocks may be symbols, or written out, as K/(s + a).
        "sensitivity"
            Of the closed loop T to the symbol named by `to=`: (a/T) ∂T/∂a. Give the forward path
            as text (with `sensor=`, unless the feedback is unity), or "T = ...", or a block
            diagram as for "mason". `parameters=` puts in numbers.
    **options
        Those named under each method.

    Returns
    -------
    Working
        Its `steps` each have `text`, `algebra` and `values`; `values` gathers them all by name.
        Where the method does not apply, or past order 12, a ValueError says why.

    Examples
    --------
    >>> working = ctl.explain("1/(s(s + 1)(s + 2))", "locus")
    >>> working.values["centroid"]
    -1.0
    """
    if method is None and isinstance(system, str) and options and _named(system):
        system, method = None, system
    found = _named(method) if isinstance(method, str) else None
    if found is None:
        problem = "Name a method" if method is None else f"There is no method {method!r:.60}"
        raise ValueError(
            f'{problem}. Write explain(system, "locus"), with one of: {", ".join(METHODS)}.'
        )
    name, implied = found
    work = importlib.import_module(f"ctlteach.working.{METHODS[name][0]}").work
    allowed = list(inspect.signature(work).parameters)[1:]
    if unknown := [option for option in options if option not in allowed]:
        mend = f"Its options are: {', '.join(allowed)}." if allowed else "It takes none."
        raise ValueError(f'The method "{name}" has no option {unknown[0]}. {mend}')
    return work(system, **implied | options)


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", re.sub(_FILLERS, "", name.lower())).removesuffix("s")


def _named(method: str) -> tuple[str, dict[str, Any]] | None:
    names = dict(_SHORTHANDS)
    for name, (_, others) in METHODS.items():
        names |= dict.fromkeys([name, *others.split("|")], (name, {}))
    return {_key(name): found for name, found in names.items()}.get(_key(method))

"""The Routh array beside the poles that it counts, as a gain changes."""

from dataclasses import replace

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.routh import routh
from ctlteach.explorers.controls import Choice, Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.models.plants import PLANTS
from ctlteach.models.polynomial import Array
from ctlteach.models.systems import as_transfer
from ctlteach.models.typeset import number, polynomial_text, raised, root_list, significant
from ctlteach.views import panels
from ctlteach.views.machines import machine
from ctlteach.views.plane import plane, roots
from ctlteach.views.readouts import verdict
from ctlteach.views.scene import Readout, Scene, Table, box, reach
from ctlteach.views.time_panels import sampled

_PLANTS = {
    "oven": PLANTS["oven"],
    "rocket": "(s + 1)/(s(s - 1)(s + 6))",
    "four lags": "1/(s + 1)^4",
    "airliner": PLANTS["airliner altitude"],
}


def routh_table_explorer(*, plant: str = "oven", gain: float = 6) -> Explorer:
    """Watch the first column change sign just as poles cross the axis.

    Parameters
    ----------
    plant : str
        "oven", "rocket", "four lags" or "airliner".
    gain : float
        K, from -2 to 20, in a unity negative feedback loop.

    Returns
    -------
    Explorer
        Its `design` is the `Loop`.

    Examples
    --------
    >>> from ctlteach.lessons import routh_table_explorer
    >>> routh_table_explorer(gain=12).design.report.stable
    False
    """
    models = {name: as_transfer(text) for name, text in _PLANTS.items()}
    controls = {
        "gain": Slider(-2, 20, gain, step=0.05, label="Gain K"),
        "plant": Choice(list(_PLANTS), plant, label="Plant"),
    }
    return Explorer(
        lambda plant, gain: Loop(models[plant], gain),
        controls,
        [routh_panel, _poles, panels.step, _oven],
        readouts=_readouts,
        title="Routh explorer",
        layout=lambda shown: "AB;CD" if len(shown) == 4 else "ABC",
        height=400,
    )


def _characteristic(loop: Loop) -> Array:
    return loop.open.characteristic / loop.open.den[0]


def routh_panel(loop: Loop) -> Table:
    """The closed loop's Routh array, with each change of sign in the first column marked."""
    coeffs = _characteristic(loop)
    report = routh([significant(c, 12) for c in coeffs])
    rows, marked = [], []
    for k, row in enumerate(report.table):
        # An entry that holds ε is not a number.
        texts = [str(x) if hasattr(x, "free_symbols") else number(float(x)) for x in row]
        rows.append([raised(f"s^{len(coeffs) - 1 - k}"), *texts])
        if k and texts[0].startswith("-") != rows[k - 1][1].startswith("-"):
            marked.append((k, 1))
    width = max(map(len, rows))
    count = f"Sign changes: {report.rhp}. Roots on the axis: {report.on_axis}."
    remarks = [f"{row[0]} {text}." for row, text in zip(rows, report.remarks, strict=True) if text]
    return Table(
        "Routh array",
        [row + [""] * (width - len(row)) for row in rows],
        marked=marked,
        note=raised(" ".join([count, *remarks])),
    )


def _poles(loop: Loop) -> Scene:
    frame = plane("Closed-loop poles", [*loop.poles.tolist(), 1, 2j])
    bottom, top = reach(frame.y)
    unstable = box(0, reach(frame.x)[1], bottom, top)
    return replace(frame, items=[unstable, *frame.items, roots(loop.poles, "square", "loop")])


def _oven(loop: Loop, plant: str) -> Scene | None:
    if plant != "oven":
        return None
    t, y, until = sampled(loop.curve())
    return machine("heater", t, y, 1, until=until, overshoot=False, title="Temperature")


def _readouts(loop: Loop, plant: str) -> list[Readout]:
    return [
        verdict(loop),
        Readout("G", raised(_PLANTS[plant])),
        Readout("Polynomial", raised(polynomial_text(_characteristic(loop)))),
        Readout("Poles", root_list(loop.poles.tolist(), 3)),
    ]

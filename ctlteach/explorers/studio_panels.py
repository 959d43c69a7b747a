"""What the studio draws: each panel for the design, under it the family, and the kept designs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.specs import Specs
from ctlteach.analysis.structure import INNER_PADE_ORDER, OUTSIDE, TITLES, Nested, broken_at
from ctlteach.explorers.bench import Bench, Design, Values
from ctlteach.explorers.engine import Panel, call
from ctlteach.explorers.studio_changes import PLAIN_INPUT
from ctlteach.explorers.studio_editors import moved
from ctlteach.views import comparison, locus_panel, panels as views
from ctlteach.views.layout import mosaic
from ctlteach.views.scene import Curve, Handle, Markers, Scene, Table
from ctlteach.views.structure_diagram import SYMBOLS, block_diagram, is_long

if TYPE_CHECKING:
    from ctlteach.measured import MeasuredSweep

# The views that only some designs need are imported when they are, so that the studio opens sooner.

PANELS: dict[str, Sequence[Callable[..., Scene]]] = {
    "locus": [views.root_locus],
    "Bode": [views.bode_gain, views.bode_phase],
    "Nyquist": [views.nyquist],
    "Nichols": [views.nichols],
    "S/T": [views.sensitivities],
    "step": [views.step],
    "disturbance": [views.disturbance],
    "effort": [views.effort],
}
_IN_TIME = ("step", "disturbance", "effort")
# The limits on the poles hold wherever the loop is broken. The margins' are the outer loop's.
_ON_POLES = ("overshoot_pct", "rise_time", "settling_time", "damping", "band")
Draw = Callable[[Loop], Scene]


def is_simulated(values: Values) -> bool:
    return bool(values["limit"]) or any(values[k] != PLAIN_INPUT[k] for k in ("signal", "at"))


class Panels:
    def __init__(self, bench: Bench, measured: MeasuredSweep | None) -> None:
        self._bench, self._dots = bench, _dots(measured)
        self._traces: dict[tuple[str, int, str], tuple[Any, list[Curve | Markers]]] = {}
        self._figures = lru_cache(maxsize=16)(_figures)

    def all(self) -> list[Panel]:
        # In this order the usual four panels put the two Bode plots one above the other.
        slots = [("Bode", 0), ("locus", 0), ("Bode", 1), *((name, 0) for name in list(PANELS)[2:])]
        return [*(partial(self._panel, *slot) for slot in slots), self._close_up]

    def _panel(self, name: str, k: int, design: Loop, **values: Any) -> Scene | None:
        if name not in (values["panels"] or ("step",)):
            return None
        if name == "locus" and values["against"]:
            scene, (subject, draw) = self._against(values), _view(name, k, values, "controller")
        else:
            subject, draw = _view(name, k, values, values["shaping"])
            scene = _finished(draw(subject(design)), design, subject(design), values)
            scene = self._dots(scene, subject(design)) if _is_measurable(values) else scene
        if values["others"] or any(p.varies for p in values["parameters"].values()):
            from ctlteach.views.family import over_family

            scene = over_family(scene, self._bench.family(values).each(subject), draw)
        if values["kept"]:
            kept = [self._kept(name, k, title, values) for title in values["kept"]]
            scene = comparison.with_traces(scene, [item for items in kept for item in items])
        return scene

    def _against(self, values: Values) -> Scene:
        from ctlteach.views.parameter_locus import parameter_locus

        name, parameters = values["against"], values["parameters"]
        return parameter_locus(
            lambda x: self._bench.loop(values, at={name: x}),
            name,
            parameters[name].nominal,
            lambda x: {"parameters": {name: moved(parameters[name], x)}},
            values["specs"],
            values["overlays"],
        )

    def _kept(self, name: str, k: int, title: str, values: Values) -> list[Curve | Markers]:
        """They are drawn once, and not again while the present design is dragged."""
        design: Design = values["kept"][title]
        place, shaped = list(values["kept"]).index(title), values["shaping"]
        if name not in _IN_TIME and shaped not in dict(design.blocks):
            return []
        if name == "locus" and design.dt != values["dt"]:
            return []  # Its poles lie in another plane.
        try:
            loop = self._bench.loop(values, design)
            key = (loop, place, shaped, *map(values.get, ("limit", "anti_windup", *PLAIN_INPUT)))
            if self._traces.get((name, k, title), (None,))[0] != key:
                plain = {**values, "gain": None, "sections": None, "specs": None, "overlays": ()}
                subject, draw = _view(name, k, plain, shaped)
                traces = comparison.traces(draw(subject(loop)), title, place)
                self._traces[name, k, title] = key, traces
        except ValueError:  # It does not fit the present plant, as the table says.
            return []
        return self._traces[name, k, title][1]

    def _close_up(self, design: Loop, **values: Any) -> Scene | None:
        wanted = values["close_up"] and call(has_gain_locus, values)
        scene = self._panel("locus", 0, design, **values) if wanted else None
        return scene and locus_panel.close_up(scene)

    def table(self, _: Loop, **values: Any) -> Table | None:
        if not values["kept"]:
            return None
        rows, notes = {}, []
        for title, design in {comparison.PRESENT: None, **values["kept"]}.items():
            try:
                family = self._bench.family(values, design)
                rows[title] = self._figures(tuple(family.items()), values["specs"])
            except ValueError as error:
                if design is None:
                    raise
                notes.append(f"{title}: {error}")
        return comparison.table(rows, values["specs"], " ".join(notes))


def _figures(loops: tuple[tuple[str, Loop], ...], specs: Specs) -> list[tuple[str, bool]]:
    return comparison.figures(dict(loops), specs)


def _view(name: str, k: int, values: Values, shaped: str) -> tuple[Callable[[Loop], Loop], Draw]:
    """Which loop of a design a panel shows, and how it draws that loop."""
    panel = PANELS[name][k]
    if name in ("step", "effort") and is_simulated(values):
        return _whole, lambda loop: _responses(loop, values)[name == "effort"]
    if name in _IN_TIME:
        return _whole, partial(call, panel, values)
    if shaped in OUTSIDE and name in ("locus", "Bode"):
        from ctlteach.views import reference_panels as paths

        bode = (paths.reference_gain, paths.reference_phase)
        path: Callable[..., Scene] = bode[k] if name == "Bode" else paths.reference_roots
        return _whole, partial(call, path, {**values, "name": shaped})
    if shaped in OUTSIDE:
        shaped, values = "controller", {**values, "gain": None, "sections": None}
    elif shaped != "controller" and values["specs"]:
        limits = {key: getattr(values["specs"], key) for key in _ON_POLES}
        values = {**values, "specs": Specs(**limits)}

    def draw(loop: Loop) -> Scene:
        # An inner feedback that is sampled with the plant has no roots of its own in z.
        has_roots = not (loop.open.dt and loop.parts[1].is_gain)
        return call(panel, values if has_roots else {**values, "sections": None}, loop)  # type: ignore[no-any-return]

    return lambda design: broken_at(design, shaped), draw


def _whole(design: Loop) -> Loop:
    return design


def _responses(loop: Loop, values: Values) -> tuple[Scene, Scene]:
    from ctlteach.views.response_panel import responses

    return responses(
        loop,
        values["signal"],
        values["at"],
        values["limit"] or None,
        frequency=values["frequency"] or None,
        anti_windup=values["anti_windup"],
        specs=values["specs"],
    )


def _finished(scene: Scene, design: Loop, shown: Loop, values: Values) -> Scene:
    """Say which loop this is, where there is more than one, and whose the handles are."""
    shaped = values["shaping"]
    if shaped != "controller":
        items = [
            replace(item, name=item.name.replace("controller", TITLES[shaped], 1))
            if isinstance(item, Handle)
            else item
            for item in scene.items
        ]
        scene = replace(scene, items=items)
    if shown is not design and design.blocks.keys() & {"inner", "inner_controller"}:
        where = "controller" if shaped in OUTSIDE else shaped
        scene = replace(scene, title=f"{scene.title}, at {SYMBOLS[where]}")
    if isinstance(shown, Nested) and scene.x.log and scene.y.unit == "°":
        note = f"Dead time in the other loop drawn by a Padé model of order {INNER_PADE_ORDER}"
        scene = replace(scene, note=scene.note or note)
    return scene


def _is_measurable(values: Values) -> bool:
    """Whether the loop on show is the plant's sweep times the controller and the sensor."""
    inner = dict(values["blocks"]).keys() & {"inner", "inner_controller"}
    return not inner and not values["dt"] and values["shaping"] == "controller"


def has_gain_locus(panels: Sequence[str], shaping: str, against: str) -> bool:
    return "locus" in panels and shaping not in OUTSIDE and not against


def on_locus(design: Loop, shaping: str) -> Loop:
    """The loop whose crowding decides whether the locus opens with a close-up."""
    return broken_at(design, "controller" if shaping in OUTSIDE else shaping)


def arrangement(panels: Sequence[Scene | Table]) -> str | None:
    """The table of designs and a long diagram need the whole width, so they go under the rest."""
    *rest, last = panels
    if isinstance(last, Table):
        height = (1 if len(last.rows) < 4 and not last.note else 2) * (
            last.title == comparison.TITLE
        )
    else:
        height = 2 * is_long(last)
    if not rest or not height:
        return None
    above = arrangement(rest)
    rows = above.split(";") if above else mosaic(rest)
    rows = rows if above else [row for row in rows for _ in range(3 if len(rows) == 1 else 2)]
    return ";".join([*rows, *[chr(ord("A") + len(rest)) * len(rows[0])] * height])


def diagram(_: Loop, **values: Any) -> Scene | None:
    if not values["diagram"] or len(values["blocks"]) == 1:
        return None
    present = {"sensor": values["sensor"].strip() != "1", "hold": values["dt"]}
    present["limit"] = values["limit"]
    names = [*dict(values["blocks"]), *(name for name in present if present[name])]
    return block_diagram(names, values["shaping"])


def _dots(measured: MeasuredSweep | None) -> Callable[[Scene, Loop], Scene]:
    if measured is None:
        return lambda scene, _: scene
    from ctlteach.measured import MeasuredSweep
    from ctlteach.views.measured_panels import with_sweep

    if not isinstance(measured, MeasuredSweep):
        raise ValueError("Give measured= a sweep, as in measured=ctl.read_sweep(path).")
    return lambda scene, loop: with_sweep(scene, loop, measured)

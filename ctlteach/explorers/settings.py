"""An explorer's settings as plain JSON, and the way back."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from ctlteach.analysis.specs import Specs
from ctlteach.explorers.bench import Design
from ctlteach.explorers.blocks import Block
from ctlteach.explorers.controls import Button, Choice
from ctlteach.explorers.engine import Explorer
from ctlteach.explorers.plain import Kinds, from_plain, kinds_among, to_plain
from ctlteach.explorers.resting import AtRest
from ctlteach.models.controllers import PID, Section


def _family(kind: type) -> list[type]:
    children: list[type] = kind.__subclasses__()
    return [kind, *(member for child in children for member in _family(child))]


def _kinds() -> Kinds:
    return kinds_among([*_family(Section), PID, Specs, Block, Design])


def _plain(explorer: Explorer, values: Mapping[str, Any]) -> dict[str, Any]:
    plain = {}
    for name, control in explorer.controls.items():
        # What has no plain form, such as a function or an uploaded file, opens as it first did.
        with suppress(TypeError, ValueError):
            if isinstance(control, Choice):
                shown = next(k for k, v in control.named().items() if v == values[name])
                plain[name] = {"option": shown}
            if not isinstance(control, Button):
                plain[name] = to_plain(values[name], _kinds())
    return plain


def settings_of(explorer: Explorer) -> dict[str, Any]:
    """Nothing while the explorer is as it opened."""
    now, start = _plain(explorer, dict(explorer.values)), _plain(explorer, explorer._start)
    # Untouched text and limits are the question's, and an update may put them better.
    given = [k for k, v in explorer._start.items() if isinstance(v, str | Specs)]
    kept = {k: v for k, v in now.items() if k not in given or v != start.get(k)}
    return {} if now == start else kept


def restore(explorer: Explorer, settings: Mapping[str, Any]) -> bool:
    """Put back what still fits the explorer, and say whether all of it did."""
    values, whole = {}, True
    for name in settings.keys() & explorer.controls.keys():
        control, data = explorer.controls[name], settings[name]
        try:
            if isinstance(control, Choice) and isinstance(data, dict) and "option" in data:
                values[name] = control.named()[data["option"]]
            else:
                values[name] = control.accept(from_plain(data, _kinds()))
        except Exception:  # A damaged file may hold anything.
            whole = False
    try:
        explorer._jump(values)
    except Exception:
        explorer._jump(explorer._start)
        return False
    return whole


def watch(explorer: Explorer, action: Callable[[], object]) -> None:
    """Run `action` whenever the explorer has changed and come to rest."""
    explorer._watchers.append(AtRest(action))

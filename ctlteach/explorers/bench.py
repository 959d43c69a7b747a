"""From the studio's values to loops: the nominal one, one for each plant, and the kept designs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from ctlteach.analysis.closed_loop import Loop
from ctlteach.analysis.structure import TITLES
from ctlteach.design.sampled_loop import bode_factor, sampled_loop
from ctlteach.explorers.blocks import Block, exact_text, typed
from ctlteach.models.checks import checked_plant
from ctlteach.models.family import MAX_MEMBERS, Family, sampled_values
from ctlteach.models.parameters import Parameter, checked_parameters
from ctlteach.models.systems import System, as_delay_system, as_transfer
from ctlteach.models.transfer import Transfer
from ctlteach.models.typed import clock_of
from ctlteach.models.typeset import polynomial_text

Values = Mapping[str, Any]
Point = Mapping[str, float]


@dataclass(frozen=True)
class Design:
    """What a designer chooses: the blocks by name, and the sample time, which is 0 in s."""

    blocks: tuple[tuple[str, Block], ...]
    dt: float = 0.0

    def with_block(self, name: str, block: Block | None) -> "Design":
        blocks = dict(self.blocks) | {name: block}
        return replace(self, blocks=tuple((k, made) for k in TITLES if (made := blocks.get(k))))


def nominal(values: Values) -> dict[str, float]:
    return {name: parameter.nominal for name, parameter in values["parameters"].items()}


class Bench:
    """Holds the systems that were passed in, and remembers the loops of the last frame or two."""

    def __init__(self) -> None:
        # A system that was passed in keeps its full precision until its text is edited.
        self.given: dict[str, Transfer] = {}
        self._loop = lru_cache(maxsize=128)(self._make)

    def text_of(self, given: System) -> str:
        if isinstance(given, str):
            return given
        model = as_transfer(given)
        if model.dt and not model.is_gain:
            top, bottom = (polynomial_text(p, name="z") for p in (model.num, model.den))
            text = f"({top}) / ({bottom})"
        else:
            text = repr(as_delay_system(replace(model, dt=0.0, exact=None)))
        if text in self.given and exact_text(self.given[text]) != exact_text(model):
            text = exact_text(model)
        self.given[text] = model
        return text

    def read(self, text: str, point: Point, dt: float) -> Transfer:
        model = self.given[text] if text in self.given else typed(text, point, dt)
        if model.dt and model.dt != dt and not model.is_gain:
            raise ValueError(
                f"The plant was sampled every {model.dt:g} s, so that is the sample time. To try "
                "others, give the continuous plant."
            )
        return checked_plant(model, sampled=True)

    def clock(self, name: str, plant: str, dt: float) -> float:
        """A block's sample time. Round a continuous plant, the inner feedback is a sensor."""
        in_z = self.given[plant].dt if plant in self.given else clock_of(plant, dt)
        return dt if name != "inner" or in_z else 0.0

    def design(self, values: Values) -> Design:
        """The controls `gain`, `sign` and `sections` stand for the block that is being shaped."""
        name, dt = values["shaping"], values["dt"]
        gain = values["sign"] * values["gain"]
        if values["form"] == "root":
            gain /= bode_factor(values["sections"], self.clock(name, values["plant"], dt))
        fixed = dict(values["blocks"]).get(name, Block()).fixed
        return Design(values["blocks"], dt).with_block(name, Block(gain, values["sections"], fixed))

    def parameters(self, values: Values, designs: Iterable[Design]) -> dict[str, Parameter]:
        """One for each symbol in use, as `values` has it; a new one starts at 1."""
        dt, known = values["dt"], values["parameters"]
        texts = [values["plant"], *(text for _, text in values["others"]), values["sensor"]]
        texts = [text for text in texts if text not in self.given]
        texts += [block.fixed for design in designs for _, block in design.blocks if block.fixed]
        found: dict[str, Parameter] = {}
        for clock in (None, dt) if dt else (None,):
            some = [text for text in texts if clock_of(text, dt) == clock]
            found |= checked_parameters(known, some, default=1.0, strict=False, dt=clock)
        return found

    def parts(self, plant: str, sensor: str, design: Design, point: Point) -> dict[str, Transfer]:
        blocks = {
            name: block.transfer(point, self.clock(name, plant, design.dt))
            for name, block in design.blocks
        }
        fixed = {"plant": plant, "sensor": sensor}
        return blocks | {name: self.read(text, point, design.dt) for name, text in fixed.items()}

    def _make(
        self, plant: str, sensor: str, design: Design, point: tuple[tuple[str, float], ...]
    ) -> Loop:
        return sampled_loop(**self.parts(plant, sensor, design, dict(point)), dt=design.dt)

    def loop(self, values: Values, design: Design | None = None, at: Point | None = None) -> Loop:
        """With the nominal plant, but for any parameters that are given `at`."""
        point = nominal(values) | dict(at or {})
        chosen = design or self.design(values)
        return self._loop(values["plant"], values["sensor"], chosen, tuple(point.items()))

    def members(self, values: Values) -> Family[tuple[str, Point]]:
        """Each plant's text with the values of the parameters, the nominal one first."""
        points = sampled_values(values["parameters"])
        plants = {values["plant_name"]: values["plant"], **dict(values["others"])}
        if len(plants) * len(points) > MAX_MEMBERS:
            raise ValueError(
                f"{len(plants)} plants at {len(points)} values of their parameters are more than "
                f"the limit of {MAX_MEMBERS}. Drop a range, or some plants."
            )
        members: Family[tuple[str, Point]] = Family(
            (", ".join(filter(None, (name, where))), (text, point))
            for name, text in plants.items()
            for where, point in points.items()
        )
        members.sampling = points.sampling
        return members

    def family(self, values: Values, design: Design | None = None) -> Family[Loop]:
        chosen = design or self.design(values)
        return self.members(values).each(
            lambda member: self._loop(member[0], values["sensor"], chosen, tuple(member[1].items()))
        )

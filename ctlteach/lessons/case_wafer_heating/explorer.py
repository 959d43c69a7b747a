"""Following a recipe with one sensor, while three lamps keep the zones together."""

from ctlteach.explorers.controls import Slider
from ctlteach.explorers.engine import Explorer
from ctlteach.lessons.case_wafer_heating.wafer import Bake, Chamber
from ctlteach.lessons.shared.answers import answer_code
from ctlteach.models.polynomial import Array
from ctlteach.views.readouts import judged
from ctlteach.views.scene import Readout, Scene
from ctlteach.views.time_panels import signals


def wafer_heating_explorer(
    *,
    chamber: Chamber | None = None,
    spread: float = 0.5,
    lag: float = 0.7,
    overshoot: float = 0.1,
) -> Explorer:
    """Tune a PI law and the outer lamps' shares against three limits, all in °C."""
    rig = chamber or Chamber()

    def design(kp: float, ki: float, w1: float, w3: float) -> Bake:
        return rig.bake(kp, ki, (w1, 1, w3))

    def figures(bake: Bake) -> list[Readout]:
        return [
            Readout("Closed loop", "stable" if bake.stable else "unstable", bake.stable),
            *judged(bake.check(spread, lag, overshoot)),
        ]

    controls = {
        "kp": Slider(0.2, 5, 1, log=True, label="kP", unit="1/°C"),
        "ki": Slider(0.01, 2, 0.0527, log=True, label="kI", unit="1/(°C s)"),
        "w1": Slider(0.5, 2.2, 1, step=0.01, label="Share w1"),
        "w3": Slider(0.5, 2.2, 1, step=0.01, label="Share w3"),
    }
    return Explorer(
        design,
        controls,
        [_temperatures, _differences, _power],
        readouts=figures,
        code=lambda _, kp, ki, w1, w3: answer_code(kp=kp, ki=ki, w1=w1, w3=w3),
        title="Wafer heating",
        height=380,
    )


def _numbered(name: str, columns: Array) -> dict[str, Array]:
    return {f"{name} {k + 1}": column[::2] for k, column in enumerate(columns.T)}


def _temperatures(bake: Bake) -> Scene:
    curves = {"reference": bake.reference[::2], **_numbered("zone", bake.zones)}
    return signals(bake.t[::2], curves, "Temperatures", "Above ambient", "°C")


def _differences(bake: Bake) -> Scene:
    errors = _numbered("zone", (bake.zones - bake.reference[:, None])[: bake.hot])
    return signals(bake.t[: bake.hot : 2], errors, "Zone less recipe", "Error", "°C")


def _power(bake: Bake) -> Scene:
    return signals(bake.t[::2], _numbered("lamp", bake.power), "Lamps", "Power")

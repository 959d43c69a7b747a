"""A design as Python that a student can paste."""

from ctlteach.analysis.closed_loop import Loop
from ctlteach.models.polynomial import Array
from ctlteach.models.transfer import Transfer


def system_code(model: Transfer) -> str:
    def listed(coeffs: Array) -> str:
        return "[" + ", ".join(f"{coeff + 0.0:.15g}" for coeff in coeffs) + "]"

    polynomials = f"{listed(model.num)}, {listed(model.den)}"
    if model.dt:
        return f"control.tf({polynomials}, {model.dt!r})"
    return f"ctl.system({polynomials}{f', delay={model.delay!r}' if model.delay else ''})"


def loop_code(loop: Loop) -> str:
    plant, controller, sensor = loop.parts
    lines = ["import control"] if loop.open.dt else []
    lines += [
        "import ctlteach as ctl",
        f"plant = {system_code(plant)}",
        f"controller = {system_code(controller)}",
    ]
    if sensor.is_gain and sensor.gain == 1:
        return "\n".join([*lines, "ctl.loop_report(controller * plant)"])
    return "\n".join(
        [*lines, f"sensor = {system_code(sensor)}", "ctl.loop_report(controller * plant * sensor)"]
    )

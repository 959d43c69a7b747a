"""The studio as the call that opens it again."""

from typing import Any

from ctlteach.analysis.closed_loop import Loop
from ctlteach.explorers.bench import Bench, Design, Values, nominal
from ctlteach.explorers.blocks import Block, section_code
from ctlteach.explorers.code import system_code
from ctlteach.explorers.side_panels import crowds
from ctlteach.explorers.studio_changes import PLAIN_INPUT, opened
from ctlteach.explorers.studio_panels import on_locus
from ctlteach.models.parameters import Parameter

USUAL_PANELS = ("locus", "Bode", "step")


def _listed(texts: Any) -> str:
    return f"[{', '.join(texts)}]"


def _keyed(pairs: Any) -> str:
    return "{" + ", ".join(f"{key!r}: {text}" for key, text in pairs) + "}"


def _kept(design: Design, dt: float) -> str:
    parts = [(name, block.code()) for name, block in design.blocks]
    parts += [("dt", repr(design.dt))] * (design.dt != dt)
    return parts[0][1] if len(parts) == 1 else _keyed(parts)


def _parameter(parameter: Parameter) -> str:
    return repr(tuple(parameter) if parameter.varies else parameter.nominal)


def _arguments(bench: Bench, values: Values) -> list[str]:
    def system(text: str) -> str:
        return system_code(bench.given[text]) if text in bench.given else repr(text)

    plant = "plant" if values["plant"] in bench.given else repr(values["plant"])
    if values["others"] or values["plant_name"]:
        others = ((name, system(text)) for name, text in values["others"])
        plant = _keyed([(values["plant_name"], plant), *others])
    blocks = dict(bench.design(values).blocks)
    given = {"sensor": system(values["sensor"])} if values["sensor"] != "1" else {}
    own: Block = blocks["controller"]
    if not own.fixed and values["shaping"] == "controller":
        given["gain"] = repr(values["sign"] * values["gain"])
        given |= {"sections": _listed(map(section_code, own.sections))} if own.sections else {}
        del blocks["controller"]
    given |= {name: block.code() for name, block in blocks.items()}
    usual = {"shaping": "controller", "form": "bode", "dt": 0, "against": "", "limit": 0}
    given |= {name: repr(values[name]) for name in usual if values[name] != usual[name]}
    if values["parameters"]:
        given["parameters"] = _keyed((k, _parameter(p)) for k, p in values["parameters"].items())
    if values["kept"]:
        given["kept"] = _keyed((k, _kept(d, values["dt"])) for k, d in values["kept"].items())
    if repr(values["specs"]) != "Specs()":
        given["specs"] = f"ctl.{values['specs']!r}"
    for name, plain in (("panels", USUAL_PANELS), ("overlays", ("grid",) * bool(values["dt"]))):
        given |= {name: repr(list(values[name]))} if values[name] != plain else {}
    return [plant, *(f"{name}={text}" for name, text in given.items())]


def _switches(loop: Loop, values: Values) -> dict[str, Any]:
    """The settings of the view that the call has no argument for, where they are not as usual."""
    usual = {**PLAIN_INPUT, "anti_windup": False, "diagram": True}
    usual["close_up"] = crowds(on_locus(loop, values["shaping"]))
    usual |= {"tune_form": "PI"} if "tune_form" in values else {}
    changed = {name: values[name] for name in usual if values[name] != usual[name]}
    return changed | ({"more": list(values["more"])} if {*values["more"]} - opened(values) else {})


def studio_code(bench: Bench, fixed: dict[str, Any], loop: Loop, **values: Any) -> str:
    """`fixed` holds the arguments that no control changes."""
    names = ["plant", "controller", *["sensor"] * (values["sensor"] != "1")]
    parts = bench.parts(values["plant"], values["sensor"], bench.design(values), nominal(values))
    arguments = _arguments(bench, values)
    if values["machine"]:
        arguments.append(f"machine={fixed['machine'] or True!r}")
    arguments += ["tune=False"] * (not fixed["tune"])
    lines = [
        *(f"{name} = {system_code(parts[name])}" for name in names),
        "studio = ctl.design_studio(",
        *(f"    {argument}," for argument in arguments),
        *["    # measured=sweep,  # Read your sweep again to see its dots."] * fixed["measured"],
        ")",
    ]
    if switches := _switches(loop, values):
        lines.append(f"studio.set({', '.join(f'{k}={v!r}' for k, v in switches.items())})")
    imports = ["import control"] * any("control.tf(" in line for line in lines)
    return "\n".join([*imports, "import ctlteach as ctl", *lines, "studio"])

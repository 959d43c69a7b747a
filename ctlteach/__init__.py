"""Interactive courseware for a first course in feedback control: `import ctlteach as ctl`."""

from importlib import import_module
from typing import Any

# Each public name and its home. They load on first use, so the command line starts at once and
# marking never imports a widget.
_HOMES = {
    "models.systems": ["system", "feedback", "cancel"],
    "models.measured": ["read_step_test", "read_sweep"],
    "models.plants": ["plant"],
    "models.controllers": [
        "PID", "Zero", "Pole", "ZeroPair", "PolePair", "Lead", "Lag", "Integrator", "PI",
        "SeriesPID", "Notch",
    ],
    "analysis.loop": ["loop_report", "stable_gains", "bandwidth"],
    "analysis.step": ["step_report", "NoFinalValue"],
    "analysis.locus": ["locus_report"],
    "analysis.routh": ["routh"],
    "analysis.frequency": ["frequency_response"],
    "analysis.response": ["step_response"],
    "analysis.modes": ["partial_fractions"],
    "analysis.closed_loop": ["Loop"],
    "analysis.specs": ["Specs"],
    "analysis.contours": ["guaranteed_margins"],
    "analysis.simulation": ["simulate_pid"],
    "design.ziegler_nichols": [
        "reaction_curve", "ultimate_point", "tune_reaction_curve", "tune_ultimate_gain",
    ],
    "analysis.fitting": ["fit_fopdt", "fit_sopdt", "fit_sweep"],
    "design.lead_lag": ["design_lead", "design_lag", "design_lead_lag"],
    "design.discretise": ["discretise"],
    "design.pgd": ["pgd"],
    "design.lqr_pid": ["lqr_pid"],
    "views.scene": [
        "Scene", "Axis", "Curve", "Region", "Markers", "Label", "Handle", "Table", "Readout",
    ],
    "views.plots": [
        "show", "plot_step", "plot_signals", "plot_bode", "plot_margins", "plot_locus",
        "plot_nyquist", "plot_nichols",
    ],
    "views.measured_panels": ["plot_measured"],
    "explorers.engine": ["Explorer"],
    "explorers.controls": ["Slider", "Choice", "Toggle"],
    "explorers.root_locus": ["root_locus_explorer"],
    "explorers.nichols": ["nichols_explorer"],
    "explorers.ziegler_nichols": ["ziegler_nichols_explorer"],
    "explorers.studio": ["design_studio"],
    "problems": ["exercises"],
}  # fmt: skip
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}
__all__ = sorted([*_HOME_OF, "panels"])


def __getattr__(name: str) -> Any:
    if name == "panels":
        return import_module("ctlteach.views.panels")
    if name not in _HOME_OF:
        raise AttributeError(f"ctlteach has no {name!r}. dir(ctl) lists what it has.")
    globals()[name] = getattr(import_module(f"ctlteach.{_HOME_OF[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__

"""Interactive courseware for a first course in feedback control: `import ctlteach as ctl`."""

from ctlteach._lazy import exports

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
    "views": ["panels"],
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
__all__, __getattr__, __dir__ = exports(__name__, _HOMES)

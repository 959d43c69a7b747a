"""The ready-made panels, for `Explorer` and `show`: `ctl.panels.root_locus` and the rest.

Each takes a `Loop`. In an explorer it also receives the controls that its parameters name, so a
control called `gain`, `sections`, `specs` or `overlays` brings its handles, shading or marks.
"""

from ctlteach.views.frequency_panels import bode_gain, bode_phase, sensitivities
from ctlteach.views.locus_panel import root_locus
from ctlteach.views.nichols_panel import nichols
from ctlteach.views.nyquist_panel import nyquist
from ctlteach.views.time_panels import disturbance, effort, signals, step

__all__ = [
    "bode_gain",
    "bode_phase",
    "disturbance",
    "effort",
    "nichols",
    "nyquist",
    "root_locus",
    "sensitivities",
    "signals",
    "step",
]

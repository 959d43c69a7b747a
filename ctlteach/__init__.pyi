# The public names, listed once: editors read this file, and __init__.py loads from it.
from ctlteach.analysis.closed_loop import Loop as Loop
from ctlteach.analysis.contours import guaranteed_margins as guaranteed_margins
from ctlteach.analysis.forced import (
    forced_response as forced_response,
    impulse_response as impulse_response,
)
from ctlteach.analysis.frequency import frequency_response as frequency_response
from ctlteach.analysis.locus import locus_report as locus_report
from ctlteach.analysis.loop import (
    bandwidth as bandwidth,
    loop_report as loop_report,
    stable_gains as stable_gains,
)
from ctlteach.analysis.modes import partial_fractions as partial_fractions
from ctlteach.analysis.response import step_response as step_response
from ctlteach.analysis.routh import routh as routh
from ctlteach.analysis.simulation import simulate_pid as simulate_pid
from ctlteach.analysis.specs import Specs as Specs
from ctlteach.analysis.step import NoFinalValue as NoFinalValue, step_report as step_report
from ctlteach.design.discretise import discretise as discretise
from ctlteach.design.lead_lag import (
    design_lag as design_lag,
    design_lead as design_lead,
    design_lead_lag as design_lead_lag,
)
from ctlteach.design.lqr_pid import lqr_pid as lqr_pid
from ctlteach.design.pgd import pgd as pgd
from ctlteach.design.tune import tune as tune
from ctlteach.design.ziegler_nichols import (
    reaction_curve as reaction_curve,
    tune_reaction_curve as tune_reaction_curve,
    tune_ultimate_gain as tune_ultimate_gain,
    ultimate_point as ultimate_point,
)
from ctlteach.explorers.controls import Choice as Choice, Slider as Slider, Toggle as Toggle
from ctlteach.explorers.engine import Explorer as Explorer
from ctlteach.explorers.nichols import nichols_explorer as nichols_explorer
from ctlteach.explorers.root_locus import root_locus_explorer as root_locus_explorer
from ctlteach.explorers.studio import design_studio as design_studio
from ctlteach.explorers.ziegler_nichols import ziegler_nichols_explorer as ziegler_nichols_explorer
from ctlteach.grading.bank import exercises as exercises
from ctlteach.grading.identity import identify as identify
from ctlteach.grading.practice import practice as practice
from ctlteach.grading.standing import progress as progress
from ctlteach.measured import read_step_test as read_step_test, read_sweep as read_sweep
from ctlteach.measured.fitting import (
    fit_fopdt as fit_fopdt,
    fit_sopdt as fit_sopdt,
    fit_sweep as fit_sweep,
)
from ctlteach.models.controllers import (
    PI as PI,
    PID as PID,
    Integrator as Integrator,
    Lag as Lag,
    Lead as Lead,
    Notch as Notch,
    Pole as Pole,
    PolePair as PolePair,
    SeriesPID as SeriesPID,
    Zero as Zero,
    ZeroPair as ZeroPair,
)
from ctlteach.models.plants import plant as plant
from ctlteach.models.systems import cancel as cancel, feedback as feedback, system as system
from ctlteach.views import panels as panels
from ctlteach.views.measured_panels import plot_measured as plot_measured
from ctlteach.views.plots import (
    plot_bode as plot_bode,
    plot_locus as plot_locus,
    plot_margins as plot_margins,
    plot_nichols as plot_nichols,
    plot_nyquist as plot_nyquist,
    plot_signals as plot_signals,
    plot_step as plot_step,
    show as show,
)
from ctlteach.views.scene import (
    Axis as Axis,
    Curve as Curve,
    Handle as Handle,
    Label as Label,
    Markers as Markers,
    Readout as Readout,
    Region as Region,
    Scene as Scene,
    Table as Table,
)
from ctlteach.views.simulated import simulate as simulate
from ctlteach.working.methods import explain as explain

from . import grading as grading, lessons as lessons

__version__: str

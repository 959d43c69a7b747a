# The public names, listed once: editors read this file, and __init__.py loads from it.
from ctlteach.analysis.sampled import (
    difference_equation as difference_equation,
    held_response as held_response,
)
from ctlteach.analysis.second_order import damping as damping
from ctlteach.analysis.simulation import simulate_relay as simulate_relay
from ctlteach.design.pgd import lead_through as lead_through, split_for_dc_gain as split_for_dc_gain
from ctlteach.lessons.case_altitude_hold.explorer import (
    altitude_hold_explorer as altitude_hold_explorer,
)
from ctlteach.lessons.case_chemotaxis.explorer import chemotaxis_explorer as chemotaxis_explorer
from ctlteach.lessons.case_disk_head.disk_servo import Arm as Arm
from ctlteach.lessons.case_disk_head.explorer import disk_head_explorer as disk_head_explorer
from ctlteach.lessons.case_flexible_satellite.explorer import (
    flexible_satellite_explorer as flexible_satellite_explorer,
)
from ctlteach.lessons.case_flexible_satellite.pointing import (
    ESTIMATOR_POLES as ESTIMATOR_POLES,
    Pointing as Pointing,
)
from ctlteach.lessons.case_fuel_air_ratio.explorer import fuel_air_explorer as fuel_air_explorer
from ctlteach.lessons.case_fuel_air_ratio.mixture import Engine as Engine
from ctlteach.lessons.case_wafer_heating.explorer import (
    wafer_heating_explorer as wafer_heating_explorer,
)
from ctlteach.lessons.case_wafer_heating.wafer import Chamber as Chamber
from ctlteach.lessons.case_yaw_damper.explorer import yaw_damper_explorer as yaw_damper_explorer
from ctlteach.lessons.ch01_why_feedback.cruise import cruise_explorer as cruise_explorer
from ctlteach.lessons.ch02_dynamic_models.pendulum import (
    linearised_pendulum_explorer as linearised_pendulum_explorer,
)
from ctlteach.lessons.ch02_dynamic_models.physical_plants import (
    physical_plant_explorer as physical_plant_explorer,
)
from ctlteach.lessons.ch03_laplace_transforms.convolution import (
    convolution_explorer as convolution_explorer,
)
from ctlteach.lessons.ch03_laplace_transforms.final_value import (
    final_value_explorer as final_value_explorer,
)
from ctlteach.lessons.ch03_laplace_transforms.partial_fractions import (
    partial_fraction_explorer as partial_fraction_explorer,
)
from ctlteach.lessons.ch04_poles_zeros_and_step_response.pole_mode import (
    pole_mode_explorer as pole_mode_explorer,
)
from ctlteach.lessons.ch04_poles_zeros_and_step_response.pole_zero import (
    pole_zero_explorer as pole_zero_explorer,
)
from ctlteach.lessons.ch05_block_diagrams_and_stability.block_reduction import (
    block_reduction_explorer as block_reduction_explorer,
)
from ctlteach.lessons.ch05_block_diagrams_and_stability.routh_table import (
    routh_table_explorer as routh_table_explorer,
)
from ctlteach.lessons.ch05_block_diagrams_and_stability.two_gains import (
    two_gains_explorer as two_gains_explorer,
)
from ctlteach.lessons.ch06_sensitivity_and_system_type.sensitivity import (
    sensitivity_explorer as sensitivity_explorer,
)
from ctlteach.lessons.ch06_sensitivity_and_system_type.system_type import (
    system_type_explorer as system_type_explorer,
)
from ctlteach.lessons.ch07_pid_and_ziegler_nichols.pid_terms import (
    pid_terms_explorer as pid_terms_explorer,
)
from ctlteach.lessons.ch09_root_locus_design.autopilot import (
    pitch_autopilot_explorer as pitch_autopilot_explorer,
)
from ctlteach.lessons.ch09_root_locus_design.lag_section import (
    lag_section_explorer as lag_section_explorer,
)
from ctlteach.lessons.ch09_root_locus_design.notch_section import (
    notch_section_explorer as notch_section_explorer,
)
from ctlteach.lessons.ch09_root_locus_design.two_loops import (
    two_loops_explorer as two_loops_explorer,
)
from ctlteach.lessons.ch10_bode_plots.asymptotes import (
    bode_asymptotes_explorer as bode_asymptotes_explorer,
)
from ctlteach.lessons.ch10_bode_plots.mystery import mystery_bode_explorer as mystery_bode_explorer
from ctlteach.lessons.ch10_bode_plots.sinusoid import sinusoid_explorer as sinusoid_explorer
from ctlteach.lessons.ch11_nyquist_and_margins.contour import (
    nyquist_contour_explorer as nyquist_contour_explorer,
)
from ctlteach.lessons.ch11_nyquist_and_margins.margins import (
    stability_margins_explorer as stability_margins_explorer,
)
from ctlteach.lessons.ch12_lead_lag_design.bandwidth import bandwidth_explorer as bandwidth_explorer
from ctlteach.lessons.ch12_lead_lag_design.gain_phase import (
    gain_phase_explorer as gain_phase_explorer,
)
from ctlteach.lessons.ch12_lead_lag_design.procedures import (
    compensator_steps_explorer as compensator_steps_explorer,
)
from ctlteach.lessons.ch13_nichols_and_robustness.waterbed import (
    waterbed_explorer as waterbed_explorer,
)
from ctlteach.lessons.ch14_state_feedback.lqr import lqr_weight_explorer as lqr_weight_explorer
from ctlteach.lessons.ch14_state_feedback.placement import (
    pole_placement_explorer as pole_placement_explorer,
)
from ctlteach.lessons.ch14_state_feedback.tape_drive import tape_drive as tape_drive
from ctlteach.lessons.ch15_estimators.estimator_noise import (
    estimator_noise_explorer as estimator_noise_explorer,
)
from ctlteach.lessons.ch15_estimators.recovery import (
    loop_recovery_explorer as loop_recovery_explorer,
)
from ctlteach.lessons.ch16_tracking_and_dead_time.predictor import SmithPredictor as SmithPredictor
from ctlteach.lessons.ch16_tracking_and_dead_time.signal_models import (
    diophantine as diophantine,
    error_space as error_space,
    extended_model as extended_model,
    model_following as model_following,
)
from ctlteach.lessons.ch16_tracking_and_dead_time.smith import (
    smith_predictor_explorer as smith_predictor_explorer,
)
from ctlteach.lessons.ch16_tracking_and_dead_time.tracking import (
    tracking_schemes_explorer as tracking_schemes_explorer,
)
from ctlteach.lessons.ch17_digital_control.aliasing import aliasing_explorer as aliasing_explorer
from ctlteach.lessons.ch17_digital_control.pole_map import pole_map_explorer as pole_map_explorer
from ctlteach.lessons.ch17_digital_control.sample_time import (
    sample_time_explorer as sample_time_explorer,
)
from ctlteach.lessons.ch17_digital_control.z_locus import z_locus_explorer as z_locus_explorer
from ctlteach.lessons.ch18_saturation_and_limit_cycles.back_calculation import (
    back_calculation_explorer as back_calculation_explorer,
)
from ctlteach.lessons.ch18_saturation_and_limit_cycles.equivalent_gain import (
    equivalent_gain_explorer as equivalent_gain_explorer,
)
from ctlteach.lessons.ch18_saturation_and_limit_cycles.limit_cycle import (
    limit_cycle_explorer as limit_cycle_explorer,
)
from ctlteach.lessons.ch19_phase_plane_and_lyapunov.level_sets import (
    level_sets_explorer as level_sets_explorer,
)
from ctlteach.lessons.ch19_phase_plane_and_lyapunov.phase_portrait import (
    phase_portrait_explorer as phase_portrait_explorer,
)
from ctlteach.lessons.ch19_phase_plane_and_lyapunov.sector import sector_explorer as sector_explorer
from ctlteach.lessons.ch19_phase_plane_and_lyapunov.switching_curve import (
    switching_curve_explorer as switching_curve_explorer,
)
from ctlteach.lessons.lab_maglev_lqr_pid.explorer import (
    maglev_lqr_pid_explorer as maglev_lqr_pid_explorer,
)
from ctlteach.lessons.lab_maglev_lqr_pid.rig import Rig as Rig
from ctlteach.lessons.lab_maglev_lqr_pid.tracking import edges as edges, track as track
from ctlteach.lessons.lab_maglev_nichols.levitator_shaping import (
    levitator_shaping_explorer as levitator_shaping_explorer,
)
from ctlteach.lessons.lab_maglev_nichols.peak_bounds import (
    peak_bounds as peak_bounds,
    time_to_reach as time_to_reach,
)
from ctlteach.lessons.lab_maglev_nichols.prototype_bounds import (
    prototype_bounds_explorer as prototype_bounds_explorer,
)
from ctlteach.lessons.lab_pgd_controller.pgd_equations import (
    FiveEquations as FiveEquations,
    character as character,
    integrator_block as integrator_block,
    pid_gains as pid_gains,
    with_dc_gain as with_dc_gain,
)
from ctlteach.lessons.lab_pgd_controller.pgd_filter import (
    pgd_filter_explorer as pgd_filter_explorer,
)
from ctlteach.lessons.lab_pgd_controller.pgd_loop import pgd_loop_explorer as pgd_loop_explorer
from ctlteach.lessons.lab_pgd_controller.pgd_newton import (
    pgd_newton_explorer as pgd_newton_explorer,
)
from ctlteach.lessons.lab_your_own_data.explorer import own_data_explorer as own_data_explorer
from ctlteach.lessons.shared.aerospace import (
    airliner_lateral as airliner_lateral,
    airliner_longitudinal as airliner_longitudinal,
    flexible_satellite as flexible_satellite,
)
from ctlteach.lessons.shared.estimators import (
    compensator as compensator,
    full_estimator as full_estimator,
    reduced_estimator as reduced_estimator,
)
from ctlteach.lessons.shared.flight import AltitudeHold as AltitudeHold, YawDamper as YawDamper
from ctlteach.lessons.shared.nonlinear_loop import (
    circle_criterion as circle_criterion,
    measured_cycle as measured_cycle,
    simulate_element as simulate_element,
)
from ctlteach.lessons.shared.state_feedback import (
    place as place,
    reference_gains as reference_gains,
    symmetric_loop as symmetric_loop,
)
from ctlteach.models.elements import Saturation as Saturation
from ctlteach.models.typeset import root_list as root_list
from ctlteach.views.sampled_panels import held_effort as held_effort, held_output as held_output

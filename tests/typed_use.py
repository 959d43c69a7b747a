"""Checked by mypy in .ci/run, never run. An ignore that is not needed is an error there."""

import control
import numpy as np

import ctlteach as ctl
from ctlteach.models.delay import DelaySystem

margin: float | None = ctl.loop_report("1/s").phase_margin
wrong: str = ctl.loop_report("1/s").phase_margin  # type: ignore[assignment]
ctl.step_report("1/(s + 1)", bnad=0.02)  # type: ignore[call-arg]
ctl.step_reprot("1/(s + 1)")  # type: ignore[attr-defined]
ctl.lessons.cruise_explorer(gian=1)  # type: ignore[call-arg]
ctl.grading.Number("", 1, tolerence=0.1)  # type: ignore[call-arg]

plant = ctl.system("1/(s + 1)")
ctl.loop_report(2 * plant * ctl.system("exp(-s)"))
ctl.Loop(control.tf([1], [1, 1]), ctl.PID(kp=2, ti=4), sensor=np.float32(2))
ctl.feedback(control.ss(-1, 1, 1, 0), 2).poles()
ctl.step_report(DelaySystem([(1.0, np.ones(1))], [(0.0, np.ones(2))]))
ctl.loop_report([1, 2])  # type: ignore[arg-type]
ctl.loop_report(np.ones(2))  # type: ignore[arg-type]
ctl.step_report({"light": plant})  # type: ignore[arg-type]
ctl.Loop(plant, ctl.Specs())  # type: ignore[arg-type]
met: bool = ctl.tune({"light": plant, "heavy": "1/(2s + 1)"}, ctl.Specs(ms=1.6)).met
ctl.tune([plant, "1/(2s + 1)"], ctl.Specs(ms=1.6)).controller.poles()

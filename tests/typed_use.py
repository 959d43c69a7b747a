"""Checked by mypy in .ci/run, never run. An ignore that is not needed is an error there."""

import ctlteach as ctl

margin: float | None = ctl.loop_report("1/s").phase_margin
wrong: str = ctl.loop_report("1/s").phase_margin  # type: ignore[assignment]
ctl.step_report("1/(s + 1)", bnad=0.02)  # type: ignore[call-arg]
ctl.step_reprot("1/(s + 1)")  # type: ignore[attr-defined]
ctl.lessons.cruise_explorer(gian=1)  # type: ignore[call-arg]
ctl.grading.Number("", 1, tolerence=0.1)  # type: ignore[call-arg]

"""Step tests and frequency sweeps, read from files as instruments and spreadsheets save them."""

from ctlteach.measured.files import Upload
from ctlteach.measured.steps import StepTest, read_step_test
from ctlteach.measured.sweeps import MeasuredSweep, read_sweep

__all__ = ["MeasuredSweep", "StepTest", "Upload", "read_step_test", "read_sweep"]

"""Step tests and frequency sweeps, read from files as instruments and spreadsheets save them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ctlteach.measured.files import Upload

if TYPE_CHECKING:
    from ctlteach.measured.steps import StepTest, read_step_test
    from ctlteach.measured.sweeps import MeasuredSweep, read_sweep

__all__ = ["MeasuredSweep", "StepTest", "Upload", "read_step_test", "read_sweep"]


def __getattr__(name: str) -> Any:
    # The readers load SciPy, which those who only decode a file should not wait for.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = "sweeps" if name in ("MeasuredSweep", "read_sweep") else "steps"
    return getattr(import_module(f"{__name__}.{home}"), name)

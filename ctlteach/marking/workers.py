"""Judging in a separate process, so that a notebook which hangs or crashes costs only its row."""

from __future__ import annotations

import gc
import multiprocessing
import os
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from ctlteach.marking.results import Mark

if TYPE_CHECKING:
    from ctlteach.marking.judging import Finder

SECONDS_PER_NOTEBOOK = 20.0


class Judge:
    """`make_finder` is called in the worker, so it must be picklable."""

    def __init__(
        self,
        make_finder: Callable[[], Finder],
        course_key: str | None,
        seconds: float,
        solutions: bool = False,
    ) -> None:
        self._setup, self._seconds = (make_finder, course_key, solutions), seconds
        self._process: Any = None

    def _start(self) -> None:
        # Spawning is the one method that every platform has.
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end, *self._setup), daemon=True)
        self._process.start()
        far_end.close()
        try:
            self._pipe.recv()
        except EOFError:
            raise OSError("The marking process could not start; its error is above.") from None

    def mark(self, data: bytes, own_ids: list[str]) -> list[Mark]:
        if self._process is None:
            self._start()
        problem = f"judging it took more than {self._seconds:g} s; its records look hand-made"
        try:
            self._pipe.send((data, own_ids))
            if self._pipe.poll(self._seconds):
                return list(self._pipe.recv())
        except (EOFError, OSError):
            problem = "judging it crashed"
        self.close()
        return [Mark(problem=problem)]

    def close(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self._pipe.close()
            self._process = None


def _load_signal_without_stats() -> None:
    """python-control loads scipy.signal, and that all of scipy.stats for one function.

    It is a quarter of a judge's start, so that function loads the rest only if it is called.
    """

    def percentile(*arguments: Any, **options: Any) -> Any:
        return import_module("scipy.stats").scoreatpercentile(*arguments, **options)

    if "scipy.stats" in sys.modules:
        return
    stand_in = sys.modules["scipy.stats"] = ModuleType("scipy.stats")
    vars(stand_in)["scoreatpercentile"] = percentile
    try:
        # If another SciPy wants more than this, it is loaded later in the ordinary way.
        with suppress(ImportError, AttributeError):
            import_module("scipy.signal")
    finally:
        del sys.modules["scipy.stats"]


def _serve(
    pipe: Any, make_finder: Callable[[], Finder], course_key: str | None, solutions: bool
) -> None:
    # The judges share the cores, and their matrices are small.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Modules are never garbage, and searching them for it slows both loading and marking.
    gc.disable()
    _load_signal_without_stats()
    from ctlteach.marking.judging import mark_notebook

    gc.freeze()
    gc.enable()
    # Wild answers overflow. Their verdicts say so; the instructor's terminal need not.
    warnings.simplefilter("ignore", RuntimeWarning)
    find = make_finder()
    pipe.send("ready")
    while True:
        try:
            data, own_ids = pipe.recv()
        except EOFError:
            return
        try:
            marks = mark_notebook(data, find, course_key, own_ids, solutions)
        except ValueError as error:
            marks = [Mark(problem=str(error))]
        except Exception as error:
            marks = [Mark(problem=f"judging it failed ({type(error).__name__}: {error})")]
        pipe.send(marks)

"""Judging in a separate process, so that a notebook which hangs or crashes costs only its row."""

from __future__ import annotations

import gc
import multiprocessing
import os
import warnings
from collections.abc import Callable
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


def _serve(
    pipe: Any, make_finder: Callable[[], Finder], course_key: str | None, solutions: bool
) -> None:
    # The judges share the cores, and their matrices are small.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Modules are never garbage, and searching them for it slows both loading and marking.
    gc.disable()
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

"""Work that can wait until an explorer has stopped moving, so that no drag waits for it."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

PAUSE = 0.2


class AtRest:
    """Call this at every change; `action` runs, on a thread of its own, once they have stopped."""

    def __init__(self, action: Callable[[], object]) -> None:
        self._action, self._lock = action, threading.Lock()
        self._due: float | None = None

    def __call__(self) -> None:
        with self._lock:
            waiting, self._due = self._due is not None, time.monotonic() + PAUSE
        if not waiting:
            # Not a daemon: a kernel that is restarted must let it finish.
            threading.Thread(target=self._wait, daemon=False).start()

    def _wait(self) -> None:
        while True:
            with self._lock:
                left = (self._due or 0) - time.monotonic()
                if left <= 0:
                    self._due = None
                    break
            time.sleep(left)
        # A traceback from here would land in whichever cell ran last.
        with suppress(Exception):
            self._action()

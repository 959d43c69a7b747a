"""The explorers that a sheet has open, each tied to its design in the ledger."""

import threading
from typing import Any

from ctlteach.grading.ledger import Ledger
from ctlteach.grading.store import digest


class Designs:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._lock = ledger, threading.RLock()
        self._open: dict[tuple[str, str], Any] = {}
        # Only a change made here is entered, so an idle tab never overwrites a busy one.
        self._noted: dict[tuple[str, str], dict[str, Any]] = {}

    def open(self, name: str, options: dict[str, Any]) -> Any:
        key = name, digest(repr(sorted(options.items())), 8)
        if key not in self._open:
            tool: Any = self._ledger.question(name).tool
            self._open[key] = tool(**options)
            self._resume(key, options)
        return self._open[key]

    def _resume(self, key: tuple[str, str], options: dict[str, Any]) -> None:
        from ctlteach.explorers import settings  # Marking needs no widgets.

        explorer, ledger = self._open[key], self._ledger
        if not isinstance(explorer, settings.Explorer):
            return
        if ledger.store.home:
            ledger.sync()
        designs = ledger.designs.get(key[0], {})
        if key[1] in designs:
            kept = designs[key[1]]["settings"]
        else:
            # The cell has been edited or updated. What it now asks for wins over the old design.
            latest = max(designs.values(), key=lambda design: design["at"], default={})
            kept = {k: v for k, v in latest.get("settings", {}).items() if k not in options}
        if kept and not settings.restore(explorer, kept):
            ledger.store.trouble = "Part of your earlier design here could not be brought back."
        with self._lock:
            self._noted[key] = settings.settings_of(explorer)
        if ledger.store.home:
            settings.watch(explorer, self._keep)

    def note(self) -> bool:
        """Enter the designs that have changed, and say whether there were any."""
        changed = False
        with self._lock:
            for key, before in self._noted.items():
                from ctlteach.explorers.settings import settings_of

                self._noted[key] = now = settings_of(self._open[key])
                if now != before:
                    self._ledger.set_design(*key, now)
                    changed = True
        return changed

    def _keep(self) -> None:
        if self.note():
            self._ledger.sync()

    def clear(self, name: str) -> None:
        """Go back to the opening design. An explorer that is open can undo this."""
        for key in [key for key in self._noted if key[0] == name]:
            self._open[key].reset()
        self._ledger.sync()
        for options in list(self._ledger.designs.get(name, ())):
            self._ledger.set_design(name, options, {})
        self._ledger.sync()

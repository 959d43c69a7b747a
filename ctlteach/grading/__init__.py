"""Questions, practice and the worksheet: the student's side.

These names are for writing questions; docs/extending.md has an example.
"""

from ctlteach._lazy import exports

__all__, __getattr__, __dir__ = exports(__name__, __file__)

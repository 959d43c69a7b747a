"""The explorers and helpers of single lessons: `from ctlteach.lessons import cruise_explorer`.

Students keep their copies of the lessons, so these names stay, wherever their code moves to.
"""

from ctlteach._lazy import exports

__all__, __getattr__, __dir__ = exports(__name__, __file__)

"""Interactive courseware for a first course in feedback control: `import ctlteach as ctl`."""

from ctlteach._lazy import exports

__version__ = "0.2.0"
__all__, __getattr__, __dir__ = exports(__name__, __file__)

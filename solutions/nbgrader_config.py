"""Copy this into an nbgrader course, so that an untouched exercise runs without an error."""

from ctlteach.cli.authoring import STUBS

c = get_config()  # noqa: F821
c.ClearSolutions.update(STUBS)

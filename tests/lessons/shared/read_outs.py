"""Reading an explorer as a student who follows a task would."""

import re

from tests.explorers.driving import readout


def said(explorer, *labels, **changes):
    """The text of these read-outs, after these changes."""
    if changes:
        explorer.set(**changes)
    return " | ".join(readout(explorer, label).text for label in labels)


def shown(explorer, *labels, **changes):
    """Every number in that text."""
    return [float(x) for x in re.findall(r"-?\d+\.?\d*", said(explorer, *labels, **changes))]

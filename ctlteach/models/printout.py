"""A system as MATLAB, Octave or python-control prints it, brought onto one line."""

import re
from itertools import pairwise

_HEADING = re.compile(
    r">>.*|[^=]*[A-Za-z\d\"']:|<TransferFunction>:.*|(In|Out)puts \(1\):.*|Transfer function '.*"
)
_FOOTER = re.compile(
    r"(Continuous|Discrete)-time [\w /,()-]{1,80}\.|Static gain\.|Model Properties|Name: .*|>>"
)
_SAMPLE_TIME = re.compile(
    r"(?:Sampl(?:e|ing) time:|dt =) *"
    r"(?:(\d*\.?\d+(?:[eE][-+]?\d{1,3})?)(?: seconds?| s\b)?|unspecified|True)"
)
_NAME = re.compile(r"[^\W\d]\w* ?=")
_BAR = re.compile(r"-{3,}")
# A bar is only as long as what it divides: that of 1/s is a single dash.
_SHORT_BAR = re.compile(r"(?:^|[*=:] )\s*(--?|-(?: -)+)\s*$")
_DASHES = re.compile(r"-\s*-\s*-|\s--\s")
_DELAY_FACTOR = re.compile(r"(.*)\s((?:exp|z\^)\([^()]*\) ?\*)\s*")
_UNCLEAR = (
    "A row of dashes is a fraction bar, but it is unclear what is above and below this one. "
    "Paste one system, with its line breaks, or type it as (numerator)/(denominator)."
)


def without_trimmings(text: str) -> tuple[str, float | None]:
    """The text less its headings and footer, and any sample time that they state."""
    lines = [line for line in text.expandtabs().splitlines() if line.strip()]
    if len(lines) == 1 and _BAR.search(text) and (footer := _SAMPLE_TIME.search(text)):
        lines = [text[: footer.start()], footer[0], text[footer.end() :]]
    if lines and _BAR.search(lines[0]) and (footer := _FOOTER.search(lines[0], 2)):
        lines[:1] = lines[0][: footer.start()], footer[0]
    named = [k for k, line in enumerate(lines[:-1]) if _NAME.fullmatch(line.strip())]
    if len(named) > 1:
        raise ValueError("This text holds several systems. Paste one at a time.")
    # Above the name stands the command that printed it.
    if named and not any(map(_bars, lines[: named[0]])):
        lines = lines[named[0] + 1 :]
    dt = None
    for end, pattern in ((0, _HEADING), (-1, _FOOTER)):
        while len(lines) > 1:
            line = lines[end].strip()
            if stated := _SAMPLE_TIME.fullmatch(line):
                dt = float(stated[1] or 0) or None
            elif line and not pattern.fullmatch(line):
                break
            del lines[end]
    return "\n".join(lines), dt


def _bars(line: str) -> list[tuple[int, int]]:
    short = _SHORT_BAR.search(line)
    return [bar.span() for bar in _BAR.finditer(line)] or ([short.span(1)] if short else [])


def without_bars(text: str) -> str:
    """The text with each fraction bar written as a division."""
    lines = [line for line in text.splitlines() if line.strip()]
    barred = [k for k, line in enumerate(lines) if _bars(line)]
    if len(barred) == 1 and 0 < barred[0] < len(lines) - 1:
        text = _stacked(lines[: barred[0]], lines[barred[0]], lines[barred[0] + 1 :])
    elif len(lines) == 1 and len(sides := _BAR.split(text)) == 2:
        text = _flattened(*sides)
    elif barred and len(lines) > 1:
        raise ValueError(_UNCLEAR)
    if _DASHES.search(text):
        raise ValueError(_UNCLEAR)
    return text


def _stacked(above: list[str], line: str, below: list[str]) -> str:
    bars = _bars(line)
    for start, end in reversed(bars):
        if len(bars) == 1:
            top, bottom = _joined(above), _joined(below)
        else:
            top, bottom = (side[0][start:end].strip() for side in (above, below))
        line = f"{line[:start]}(({top})/({bottom})){line[end:]}"
    if len(bars) > 1:
        # Only the columns say which bar a term belongs to, so nothing may stand outside them.
        for side in (above, below):
            inside = " ".join(side[0][start:end] for start, end in bars)
            if inside.split() != " ".join(side).split():
                raise ValueError(_UNCLEAR)
    return re.sub(r"^\s*\w+:(?!=)", "", line).strip()


def _joined(lines: list[str]) -> str:
    """A long polynomial is wrapped at a sign, and a long product between its brackets."""
    lines = [line.strip() for line in lines]
    if any(a[-1] not in "+-*" and b[0] not in "+-*(" for a, b in pairwise(lines)):
        raise ValueError(_UNCLEAR)
    return " ".join(lines)


def _flattened(top: str, bottom: str) -> str:
    """A box with one line turns line breaks to spaces, which puts a delay after the numerator."""
    top, factor = top.split("=")[-1], ""
    if delayed := _DELAY_FACTOR.fullmatch(top):
        top, factor = delayed.groups()
    if not re.search(r"[\w)⁰-⁹²³]\s+$", f"{top} " if factor else top) or not re.match(
        r"\s+[\w(]", bottom
    ):
        raise ValueError(_UNCLEAR)
    return f"{factor}({top.strip()})/({bottom.strip()})"

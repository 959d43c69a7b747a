"""A verdict in words, as HTML and as plain text. Everything a student wrote is escaped."""

from html import escape

from ctlteach.grading.question import (
    MALFORMED,
    NEAR_MISS,
    PARTLY,
    RIGHT,
    UNANSWERED,
    WRONG,
    Line,
    Verdict,
)

_HEADINGS = {
    RIGHT: ("✓ Right", "#0072b2"),
    PARTLY: ("◐ Partly right", "#c97a00"),
    WRONG: ("✗ Not right yet", "#d0420a"),
    MALFORMED: ("? This answer cannot be read", "#a8488c"),
    UNANSWERED: ("○ Not answered yet", "#8a8a8a"),
}


def points_text(score: float, out_of: float) -> str:
    return f"{round(score, 2):g} of {out_of:g} point{'' if out_of == 1 else 's'}"


def _found(line: Line) -> str:
    cost = "needed for any credit" if line.essential else "a wide miss" * line.wide
    notes = "" if line.met else "; ".join(filter(None, [line.note, cost]))
    return f"{line.found} ({notes})" if notes else line.found


def _cost(verdict: Verdict) -> str:
    """Why the credit is less than the ticks suggest, if it is."""
    if not verdict.credit or not any(line.wide and not line.met for line in verdict.lines):
        return ""
    return (
        "While there is a wide miss, the limits that you meet earn only a third of their share. "
        f"Come within {100 * NEAR_MISS:g} % of every limit for the full share."
    )


def as_text(verdict: Verdict) -> str:
    lines = [f"  {'✓' if line.met else '✗'} {line.asked}: {_found(line)}" for line in verdict.lines]
    return "\n".join(
        filter(None, [_HEADINGS[verdict.status][0], *lines, verdict.advice, _cost(verdict)])
    )


def as_html(verdict: Verdict, advice_html: str | None = None, final: bool = False) -> str:
    heading, colour = _HEADINGS[verdict.status]
    heading = heading.removesuffix(" yet") if final else heading
    cell = '<td style="text-align:left;padding:2px 10px 2px 0">{}</td>'
    rows = "".join(
        "<tr>"
        + "".join(
            cell.format(escape(text))
            for text in ("✓" if line.met else "✗", line.asked, _found(line))
        )
        + "</tr>"
        for line in verdict.lines
    )
    # A parser's message points at a spot, which needs fixed-width type.
    tag = "pre" if "\n" in verdict.advice else "p"
    if advice_html is None:
        style = "margin:4px 0" + (";white-space:pre-wrap;word-break:normal" if tag == "pre" else "")
        advice_html = f'<{tag} style="{style}">{escape(verdict.advice)}</{tag}>'
    table = f'<table style="margin:4px 0;font-size:inherit">{rows}</table>' if rows else ""
    cost = _cost(verdict) and f'<p style="margin:4px 0"><em>{_cost(verdict)}</em></p>'
    return (
        f'<div style="border-left:4px solid {colour};padding:2px 10px">'
        f"<strong>{heading}</strong>{table}{advice_html}{cost}</div>"
    )


def as_bundle(verdict: Verdict) -> dict[str, str]:
    return {"text/html": as_html(verdict), "text/plain": as_text(verdict)}

"""Markdown with LaTeX to self-contained HTML: formulas become MathML, so no script is needed."""

import re
from functools import lru_cache
from html import escape

import mistune

from ctlteach.views.mathml import mathml

_STYLE = """
body {font: 16px/1.5 system-ui, sans-serif; max-width: 56em; margin: 2em auto; padding: 0 1em}
h2 {margin-top: 1.6em; font-size: 1.25em} h2 small {font-weight: 400}
table {border-collapse: collapse} td, th {padding: 2px 12px 2px 0; text-align: left}
td {vertical-align: top; overflow-wrap: anywhere} img {max-width: 100%}
pre {white-space: pre-wrap; font-size: 0.85em} pre.code {background: #f4f4f4; padding: 0.6em}
blockquote {border-left: 4px solid #0072b2; margin: 1em 0; padding: 0 1em}
math[display="block"] {margin: 0.8em 0; overflow: auto hidden}
math {font: 1.1em "Cambria Math", "STIX Two Math", "Latin Modern Math",
  "DejaVu Math TeX Gyre", math}
.flag {background: #fdeee5; padding: 0.5em 1em}
"""
_CODE_OR_MATH = re.compile(r"```.*?```|`[^`\n]*`|\$\$(.+?)\$\$|\$([^$]+?)\$", re.DOTALL)
_markdown = lru_cache(maxsize=4096)(mistune.create_markdown(escape=False, plugins=["table"]))
# A number that stands by itself, and so is not an index, a power or part of a length.
_NUMBER = re.compile(r"(?<![\w.^\\\[])\d+(?:\.\d+)?(?![\d.])", re.ASCII)
_STAND_IN = re.compile(r"<mn>9(\d+)\.09</mn>")


def _mathml(latex: str, block: bool) -> str:
    """A class's formulas differ only in their numbers, so each shape is converted once."""
    numbers: list[str] = []

    def stand_in(match: re.Match[str]) -> str:
        numbers.append(match[0])
        return f"9{len(numbers) - 1}.09"

    shape = mathml(_NUMBER.sub(stand_in, latex), block)
    if sorted(map(int, _STAND_IN.findall(shape))) != list(range(len(numbers))):
        return mathml(latex, block)
    return _STAND_IN.sub(lambda match: f"<mn>{numbers[int(match[1])]}</mn>", shape)


def to_html(markdown: str) -> str:
    """For the course's own text, which may hold HTML. Never pass it what a student wrote."""
    formulas: list[str] = []

    def set_aside(match: re.Match[str]) -> str:
        if not (match[1] or match[2]):
            return match[0]
        formulas.append(_mathml(match[1] or match[2], bool(match[1])))
        return f"⟦{len(formulas) - 1}⟧"

    html = str(_markdown(_CODE_OR_MATH.sub(set_aside, markdown)))
    return re.sub(r"⟦(\d+)⟧", lambda match: formulas[int(match[1])], html)


def document(title: str, body: str) -> str:
    policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        '<meta name="viewport" content="width=device-width">'
        f"<title>{escape(title)}</title><style>{_STYLE}</style>{body}</html>"
    )

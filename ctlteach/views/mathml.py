"""LaTeX to MathML that every browser sets well. Chromium has only the core of the standard."""

import re
from functools import lru_cache
from html import unescape
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element

# What the converter misreads, and the same thing in words that it knows.
_REWRITES = (
    (r"\n\s*>", " "),
    (r"\{aligned\}", "{align*}"),
    (r"\\begin\{gathered\}", r"\\displaystyle\\begin{array}{c}"),
    (r"\\end\{gathered\}", r"\\end{array}"),
    (r"\\arg\b", r"\\operatorname{arg}"),
    (r"\\\\\[\d+pt\]", r"\\\\"),
    (r"\\(mathbf|mathcal|mathbb) +(\w)", r"\\\1{\2}"),
    (r"\\begin\{vmatrix\}", r"\\left|\\begin{matrix}"),
    (r"\\end\{vmatrix\}", r"\\end{matrix}\\right|"),
    # As a group, a matrix takes an exponent, and its brackets fit it alone.
    (r"\\begin\{([bpBV]matrix|cases)\}", r"{\g<0>"),
    (r"\\end\{([bpBV]matrix|cases)\}", r"\g<0>}"),
)
_OPERATORS = {*"±∓·×"}
_BEFORE_A_SIGN = {*"=≈≠<>≤≥→⇒⟹∝([{,;+−×·/∠"}
_SCRIPTED = ("msub", "msup", "msubsup")
_THIN = "0.17em"


@lru_cache(maxsize=4096)
def mathml(latex: str, block: bool) -> str:
    for pattern, replacement in _REWRITES:
        latex = re.sub(pattern, replacement, latex)
    root = convert_to_element(latex, display="block" if block else "inline")
    for element in root.iter():
        _mend_token(element)
    for element in list(root.iter()):
        if element.tag == "mtable":
            _rule(element)
        elif element.tag in ("mrow", "mtd", "mstyle", "msqrt"):
            _space(element)
    return tostring(root, encoding="unicode", short_empty_elements=False)


def _mend_token(element: Element) -> None:
    text = element.text = unescape(element.text or "")
    if element.tag == "mo" and text in (r"\{", r"\}"):
        element.text = text[1]
    elif element.tag == "mi" and text in _OPERATORS:
        element.tag = "mo"
    elif element.tag == "mo" and text in ("/", "|", "∠"):
        element.attrib |= {"lspace": "0", "rspace": "0"}
        if not {"fence", "minsize"} & element.attrib.keys():
            element.set("stretchy", "false")
    elif element.tag == "mo" and text.isalpha() and len(text) > 1:
        element.attrib |= {"lspace": "0", "rspace": "0"}
    elif element.tag == "mover" and element[-1].tag == "mo":
        # Without the padding, a dot sinks into its letter.
        element.set("accent", "true")
        element[-1].text = unescape(element[-1].text or "").replace("^", "ˆ").replace("~", "˜")
        element[-1].set("style", "padding:0 0 0.12em 0.12em")
    elif text in ("′", "″", "‴"):
        # A font's plain prime is raised already; this is its form for a superscript.
        element.set("style", "font-feature-settings:'ssty'")
    elif element.tag == "mi" and "Α" <= text <= "Ω":
        element.set("mathvariant", "normal")
    elif element.get("mathvariant") == "bold":
        element.set("style", "font-weight:bold")


def _nucleus(element: Element) -> Element:
    return _nucleus(element[0]) if element.tag in _SCRIPTED else element


def _space(row: Element) -> None:
    """As TeX does: a sign clings to its number, and sin stands clear of its neighbours."""
    children = list(row)
    for k in reversed(range(1, len(children))):
        left, right = _nucleus(children[k - 1]), _nucleus(children[k])
        before = next((c.text for c in children[k - 1 :: -1] if not _is_blank(c)), "(")
        if right.text in ("−", "+", "±", "∓") and before in _BEFORE_A_SIGN:
            right.attrib |= {"lspace": "0", "rspace": "0"}
        opens = right.tag == "mo" or right.tag == "mrow" and len(right) and right[0].tag == "mo"
        is_operand = left.tag not in ("mo", "mspace", "mtext") and (left.text or len(left))
        if (
            _is_function(left)
            and not opens
            or _is_function(right)
            and (is_operand or left.text == ")")
        ):
            row.insert(k, Element("mspace", width=_THIN))


def _is_blank(element: Element) -> bool:
    return element.tag == "mspace" or (element.text or "").isspace()


def _is_function(element: Element) -> bool:
    return element.tag in ("mi", "mo") and bool(re.fullmatch("[A-Za-z]{2,}", element.text or ""))


def _rule(table: Element) -> None:
    """Say in CSS what the table's attributes say of its lines and alignment."""
    across, down = (table.attrib.pop(lines, "").split() for lines in ("rowlines", "columnlines"))
    is_aligned = table.get("columnspacing", "").startswith("0em")
    for i, row in enumerate(table):
        for j, cell in enumerate(row):
            side = cell.get("columnalign")
            styles = {
                f"text-align:{side};text-align:-webkit-{side}": side in ("left", "right"),
                f"padding-{side}:0": is_aligned and side in ("left", "right"),
                "border-bottom:1px solid": across[i : i + 1] == ["solid"],
                "border-right:1px solid": down[j : j + 1] == ["solid"],
            }
            if style := ";".join(text for text, applies in styles.items() if applies):
                cell.set("style", style)

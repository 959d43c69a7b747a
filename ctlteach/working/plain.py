"""Markdown with LaTeX as text that reads well in a terminal."""

import re
from collections.abc import Iterator

from ctlteach.models.typeset import raised

_LETTERS = (
    "alpha α beta β gamma γ delta δ epsilon ε varepsilon ε zeta ζ theta θ lambda λ mu μ pi π rho ρ "
    "sigma σ tau τ phi φ varphi φ psi ψ omega ω Delta Δ Sigma Σ sum Σ prod Π infty ∞ pm ± mp ∓ "
    "times × cdot · approx ≈ le ≤ leq ≤ ge ≥ geq ≥ ne ≠ neq ≠ to → rightarrow → Rightarrow ⇒ "
    "leftrightarrow ↔ angle ∠ circ ° ldots … dots … cdots … lvert | rvert | vert | ell ℓ "
    "nu ν eta η kappa κ xi ξ chi χ Omega Ω Phi Φ Theta Θ Gamma Γ Lambda Λ int ∫ partial ∂ in ∈ "
    "Longrightarrow ⇒ implies ⇒ iff ⇔ Leftrightarrow ⇔ longrightarrow → longleftrightarrow ↔ "
    "ll ≪ gg ≫ lt < gt > equiv ≡ propto ∝ sim ~ ast * div ÷ prime ' top ᵀ"
)
_SYMBOLS = dict(zip(_LETTERS.split()[::2], _LETTERS.split()[1::2], strict=True))
_SYMBOLS |= {",": " ", ";": " ", " ": " ", "!": "", "quad": "  ", "qquad": "    ", "\\": "\n"}
_SYMBOLS |= dict.fromkeys(
    ["left", "right", "big", "Big", "bigl", "bigr", "Bigl", "Bigr", "hline", "displaystyle"], ""
)
_WRAPPERS = {"text", "mathrm", "mathbf", "mathcal", "operatorname", "boxed", "textbf", "mathit"}
_FUNCTIONS = {"sin", "cos", "tan", "arctan", "log", "ln", "lim"}
_ACCENTS = {"dot": "\u0307", "ddot": "\u0308", "hat": "\u0302", "bar": "\u0304", "tilde": "\u0303"}
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.DOTALL)
_MATHS = re.compile(r"\n*\$\$(.+?)\$\$|\$([^$]+?)\$", re.DOTALL)
_BLOCK = re.compile(r"\\begin\{(\w+)\}((?:(?!\\begin).)*?)\\end\{\1\}", re.DOTALL)


def plain(markdown: str) -> str:
    def replace(match: re.Match[str]) -> str:
        if match[2]:
            return _formula(match[2])
        return "".join(f"\n      {line}".rstrip() for line in _formula(match[1]).splitlines())

    return _MATHS.sub(replace, markdown.replace("**", ""))


def _formula(latex: str) -> str:
    # The space that ends the name of a letter is not part of the formula.
    latex = re.sub(r"(\\(?:omega|sigma|zeta|tau|angle|pi)) (?=[A-Za-z])", r"\1{}", latex)
    while block := _BLOCK.search(latex):
        # What is already text must not be read a second time.
        done = _environment(*block.groups()).translate(str.maketrans("^_", "\2\3"))
        latex = latex[: block.start()] + done + latex[block.end() :]
    text = _read(iter(_TOKEN.findall(re.sub(r"\\(left|right)\.", "", latex))))
    return text.translate(str.maketrans("\2\3", "^_")).strip("\n")


def _environment(kind: str, body: str) -> str:
    body = re.sub(r"^\{[lcr|]*\}", "", body) if kind == "array" else body
    rows = [
        [_formula(cell).strip() for cell in row.split("&")]
        for row in re.split(r"\\\\(?:\[\d+pt\])?", body)
    ]
    if kind.endswith("matrix"):
        inside = "; ".join(", ".join(row) for row in rows)
        return f" det[{inside}]" if kind == "vmatrix" else f"[{inside}]"
    widths = [max(len(row[k]) for row in rows if k < len(row)) for k in range(max(map(len, rows)))]
    gap = "   " if kind == "array" else " " * any(row[0] for row in rows)
    return "\n".join(gap.join(map(str.ljust, row, widths)) for row in rows)


def _read(tokens: Iterator[str]) -> str:
    """Up to the brace that closes the group."""
    text, after_function = "", False
    for token in tokens:
        if token == "}":
            break
        piece = _piece(token, tokens)
        # 1/2 s would be misread, so a fraction that multiplies something is bracketed.
        text += " " * (piece in _FUNCTIONS and (text[-1:].isalnum() or text.endswith(")")))
        if token.endswith("frac"):
            piece = f"({piece})" if after_function else f"\0{piece}\1"
        text += " " * (after_function and piece[:1].isalpha()) + piece
        after_function = piece in _FUNCTIONS or (after_function and token == "_")
    text = re.sub("\0([^\0\1]*)\1(?= ?[\\w(\0√])", r"(\1)", text)
    return text.replace("\0", "").replace("\1", "")


def _argument(tokens: Iterator[str]) -> str:
    return _piece(next((token for token in tokens if token != " "), ""), tokens)


def _piece(token: str, tokens: Iterator[str]) -> str:
    name = token[1:] if token.startswith("\\") else None
    if token == "{":
        return _read(tokens)
    if token == "^":
        power = _argument(tokens).strip()
        if power.isdigit():
            return raised(f"^{power}")
        return power if power == "°" else f"^{_grouped(power)}"
    if token == "_":
        index = _argument(tokens)
        return index.translate(_LOWERED) if index.isdigit() else f"_{_grouped(index)}"
    if name is None:
        return {"&": "", "~": " "}.get(token, token)
    if name.endswith("frac"):
        top, bottom = _argument(tokens), _argument(tokens)
        return f"{top if re.fullmatch(r'-?[^ /]+', top) else _grouped(top)}/{_grouped(bottom)}"
    if name == "sqrt":
        inside = _argument(tokens).strip()
        return f"√({inside})" if inside.isalpha() and inside[1:] else f"√{_grouped(inside)}"
    if name in _ACCENTS:
        return _argument(tokens) + _ACCENTS[name]
    if name in _WRAPPERS:
        return _argument(tokens)
    return _SYMBOLS.get(name, name)


def _grouped(text: str) -> str:
    text = text.strip()
    single = re.fullmatch(r"[\d.]+°?|[^\W\d]\w*(\(\w+\))?|∞|\([^()]*\)[⁰¹²³⁴⁵⁶⁷⁸⁹]*", text)
    return text if single else f"({text})"

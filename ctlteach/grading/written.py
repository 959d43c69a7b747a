"""Answers in the notation of paper, put into the forms that the readers and the parser take."""

import re

from ctlteach.grading.units import unit_of
from ctlteach.models.typeset import number

MAX_LENGTH = 2000
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_LABEL = re.compile(r"\s*([^\s\d(\[=≈:<>][^=≈:<>]{0,40}?)\s*[=≈:]\s*")
_SIGNS = str.maketrans("−–≤≥⩽⩾\u00a0\u202f", "--<><>  ")
_INFINITY = re.compile(r"(?i)∞|\\infty|\b(?:math\.|np\.)?inf(?:inity|inite)?\b")
_NOTHING = ("none", "no", "never", "nothing", "no k", "no k > 0", "no gain", "")


def plain(text: str) -> str:
    if len(text) > MAX_LENGTH:
        raise ValueError(f"The answer has more than {MAX_LENGTH} characters. Simplify it.")
    text = _INFINITY.sub("inf", text.translate(_SIGNS)).replace("π", " pi ")
    text = re.sub(rf"√\s*({_NUMBER})", r" sqrt(\1)", text).replace("√", " sqrt")
    return " ".join(text.replace("$", "").split()).strip("\"'").removesuffix(".")


def labelled(text: str) -> tuple[str, str]:
    """`zeta = 0.5` as its name and its value. The name is empty if there is none."""
    label = _LABEL.match(text)
    return (label[1], text[label.end() :]) if label else ("", text)


def quantity(text: str, asked: str = "") -> tuple[str, str]:
    """The arithmetic, and the unit after it, if any."""
    text = labelled(plain(text))[1]
    # The reports print a ratio with its decibels beside it, and a margin with its frequency.
    text = re.sub(r"(?<=[\d°%a-zB)]) at .*", "", text)
    text = re.sub(rf"(?<=\d) \(-?{_NUMBER} dB\)$", " ratio", text)
    if asked and text.endswith(f" {asked}"):
        return text.removesuffix(asked), ""
    for place in range(1, min(len(text), 200)):
        before, after = text[:place], text[place:]
        ends_number = before[-1] in " )." or before[-1].isdigit() and not after[0].isdigit()
        if ends_number and before.strip(" -+") and unit_of(after):
            return before, after.strip()
    return text, ""


def items(text: str) -> list[str]:
    """The entries of a list, with or without its brackets."""
    text = plain(text)
    if not re.search(r"[,;]| and ", labelled(text)[1].partition("=")[2]):
        text = labelled(text)[1] if text.count("=") == 1 else text
    if text.lower() in _NOTHING:
        return []
    parts, depth, start = [], 0, 0
    for mark in re.finditer(r"[(\[{]|[)\]}]|,? and |,? or |[,;∪]", text):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if depth == 0 and mark[0] not in ")]}":
            parts.append(text[start : mark.start()])
            start = mark.end()
    if not parts and re.fullmatch(r"[(\[{].*[)\]}]", text) and _one_bracket(text):
        return items(text[1:-1])
    if not parts and re.fullmatch(rf"(?:[-+]?{_NUMBER} )+[-+]?{_NUMBER}", text):
        return text.split()
    return [part.strip() for part in [*parts, text[start:]] if part.strip()]


def _one_bracket(text: str) -> bool:
    depth = 0
    for character in text[:-1]:
        depth += (character in "([{") - (character in ")]}")
        if depth == 0:
            return False
    return True


def roots(text: str) -> list[str]:
    """`-1 ± j2` as both of its roots, each as arithmetic in j."""
    text = labelled(plain(text))[1].replace("+/-", "±").replace("+-", "±").replace(r"\pm", "±")
    text = re.sub(r"(?<![a-zA-Z])[iIJ](?![a-zA-Z])", "j", text)
    text = re.sub(r"j\s*(?=[\d.(]|sqrt)", "j*", text)
    text = bracket_fractions(text, r"\s*j")
    return [text.replace("±", sign) for sign in ("+-" if "±" in text else "+")]


def ranges(text: str) -> list[list[str]]:
    """`-4.3 < K < 25 or K > 90` as pairs of ends."""
    found = []
    for part in re.split(r",? or |[;∪]", plain(text).replace("<=", "<").replace(">=", ">")):
        if re.fullmatch(r"(?i)(every|all|any)( \w+)?", part.strip()):
            found.append(["-inf", "inf"])
        elif re.search("[<>]", part) and part.strip().lower() not in _NOTHING:
            found += _inequalities(part)
        else:
            entries = items(part.replace(" to ", ", "))
            nested = any("," in entry for entry in entries)
            found += [items(entry) for entry in entries] if nested else [entries] * bool(entries)
    return found


def _inequalities(text: str) -> list[list[str]]:
    """Clauses joined by commas or `and` narrow one range, unless each has both its ends."""
    pairs = []
    for clause in re.split(r",? and |,", text):
        terms = [term.strip() for term in re.split("[<>]", clause)]
        terms = terms[::-1] if ">" in clause else terms
        names = [k for k, t in enumerate(terms) if t != "inf" and re.fullmatch(r"[^\W\d]\w*", t)]
        if len(names) != 1 or len(terms) < 2 or ("<" in clause and ">" in clause):
            raise ValueError('Write a range like "-2 < K < 25", or "K > 3".')
        below, above = terms[: names[0]], terms[names[0] + 1 :]
        pairs.append([below[-1] if below else "-inf", above[0] if above else "inf"])
    if len(pairs) == 2 and (" and " in text or "," in text):
        lows, highs = ({p[k] for p in pairs} - {"-inf", "inf"} for k in (0, 1))
        if len(lows) == len(highs) == 1:
            return [[*lows, *highs]]
    return pairs


def bracket_fractions(text: str, before: str) -> str:
    """On paper, `9/7 sin 7t` has the fraction as its coefficient."""
    fraction = rf"(?<![\w.^/])(?<!\^-)(?<!/ )({_NUMBER}\s*/\s*{_NUMBER})(?![\d.])(?={before})"
    return re.sub(fraction, r"(\1)", text)


def time_function(text: str) -> str:
    text = re.sub(r"[,;]?\s*(?:for )?\(?t\s*>=?\s*0\)?$", "", plain(text))
    text = re.sub(r"Heaviside\(t\)|(?<![a-z])u\(t\)(?!\s*=)|(?<![\d.])1\(t\)", "(1)", text)
    text = re.sub(r"(?:Heaviside|(?<![a-z])u)(?=\(t\s*-)", " step", text)
    text = re.sub(r"(?<=[ )*·])1(?=\(t\s*-)", " step", text)
    text = re.sub(rf"({_NUMBER})\s*(?:°|deg\b)", r"(\1 pi/180)", text)
    rate = rf"(?:{_NUMBER}|sqrt\({_NUMBER}\)|pi|\s|\*)*"
    text = re.sub(rf"\\?(sinh?|cosh?)(?![h(]|\s*[(\\{{])({rate}t(?:/{_NUMBER})?)", r"\1(\2)", text)
    return bracket_fractions(text, r"\s+[a-z(]|\s*(?:e\^|exp|sin|cos)")


def tidied(text: str) -> str:
    """A computed formula as a person would write it: rounded, with no `+ (-3)` and no `1t`."""
    text = re.sub(r"\d+\.\d+(?:e[-+]\d+)?", lambda digits: number(float(digits[0])), text)
    text = re.sub(rf"(?<![\w^/])(?<![\w)] )\((-?{_NUMBER})\)(?![\^\d])", r"\1", text)
    text = re.sub(r"- ?-", "+ ", re.sub(r"\+ ?-", "- ", text))
    return re.sub(r"(?<![\w./^])(?<!e-)1[ *]*(?=t|exp|sin|cos)", "", text)

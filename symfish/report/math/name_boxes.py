"""How a name is typeset: `alpha_1`, `R0`, `k_prime`, `x_bar`, `K_max`, `Vmax`.

SymPy's printer has rules of its own, by which `rnorm` becomes a norm. Ours give no meaning to any part
of a name but the suffixes that the reader makes of primes, stars, signs and accents.
"""

import re

from symfish.language.names import MARKS
from symfish.report.math.boxes import COMMA, Accent, Box, Fence, Glyph, Script, row, separated
from symfish.report.math.symbols import GREEK
from symfish.report.math.tex import write_tex

STAR = Glyph("sign", "∗")
PRIME = Glyph("sign", "′")
_ACCENTS = ("bar", "hat", "tilde", "check")
_PHRASE = re.compile(r"[a-z]{3,}(_[a-z]{3,})+")
_SIGNED = re.compile(r"(plus|minus)([0-9]*)")
_NUMBERED = re.compile(r"([^\W\d_]+)([0-9]+)")


def latex_name(name: str) -> str:
    """The name in LaTeX's mathematics mode. Matplotlib reads it too."""
    return write_tex(name_box(name))


def name_box(name: str, *, starred: bool = False) -> Box:
    if called := re.fullmatch(r"(\w+|costate\(\w+\))\((\w+)\)", name):  # costate(x), lambda(T)
        outer = Glyph("upright", "costate") if called[1] == "costate" else name_box(called[1])
        return row(outer, Fence(name_box(called[2])))
    head, *parts = name.split("_")
    if (
        not head
        or not all(parts)
        or (_PHRASE.fullmatch(name) and head not in GREEK and parts[-1] not in MARKS)
    ):
        return verbatim_box(name, starred=starred)
    if (numbered := _NUMBERED.fullmatch(head)) and _is_letter(numbered[1]):
        head, parts = numbered[1], [numbered[2], *parts]
    base: Box = _letter(head) if _is_letter(head) else Glyph("italic", head)
    below: list[Box] = []
    above: list[Box] = []
    for part in parts:
        if part in _ACCENTS:
            base = Accent(base, part)
        elif part in ("prime", "star"):
            above.append(PRIME if part == "prime" else STAR)
        else:
            below.append(_subscript(part))
    above += [STAR] * starred
    if not below and not above:
        return base
    return Script(base, separated(below, COMMA) if below else None, row(*above) if above else None)


def verbatim_box(name: str, *, starred: bool = False) -> Box:
    """The name as it is spelt, for one that would otherwise look like another."""
    base = Glyph("italic", name)
    return Script(base, above=STAR) if starred else base


def _is_letter(text: str) -> bool:
    return text in GREEK or (len(text) == 1 and text.isascii())


def _letter(text: str) -> Glyph:
    return Glyph("letter", GREEK.get(text, text))


def _subscript(part: str) -> Box:
    if signed := _SIGNED.fullmatch(part):
        sign = Glyph("sign", "+" if signed[1] == "plus" else "−")
        return row(sign, Glyph("number", signed[2])) if signed[2] else sign
    if part.isascii() and part.isdigit():
        return Glyph("number", part)
    return _letter(part) if _is_letter(part) else Glyph("upright", part)

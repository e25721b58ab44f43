"""Habits of typesetting that change no formula's meaning, undone before it is read."""

import re
from collections.abc import Collection, Iterator, Sequence

from symfish.language.source import Source, Span
from symfish.readers import group_end

_TWINS = ("epsilon", "phi", "theta", "rho", "pi", "sigma", "kappa")
_HABITS = [
    (r"(?:(?:~|\\[,;: ])\s*){3,}|(?<=,)\s*(?:~\s*){2}", r" \\quad "),
    (r"\\(?:num|SI|qty)(?:\[[^\]]*\])?\{([-+\d.eE]+)\}(?:\{[^{}]*\})?", r"\1"),
    (
        r"~|\\text\{\s*\}|\\mbox\{\s*\}|\\(?:par|hfill|mathnormal)\b|\\rule(?:\[[^\]]*\])?\{[^{}]*\}\{[^{}]*\}",
        " ",
    ),
    (r"\\(?:renewcommand\s*\{?\\arraystretch\}?|arraycolsep\s*=)\s*(?:\{[\d.]+\}|[\d.]+\w\w)", " "),
    (r"\\(?:approxeq|thicksim)\b", r"\\approx "),
    (r"\\textsubscript\b", "_"),
    (r"\\textsuperscript\b", "^"),
    (r"(?<=\d)\\ \s*(?=[A-Za-z\\][\w\\{}]*\s*=)", ", "),
    (r"\\xspace\b", " "),
    (r"\\R(?=_)", " R"),
    (r"\\H(?=at\b)", r"\\h"),
    (r"\\B(?=ar\b)", r"\\b"),
    (r"\\T(?=ilde\b)", r"\\t"),
    (r"\\D(?=ot\b)", r"\\d"),
    (r"(?<!\\)\$(-?[\d.]+)\$", r"\1"),
    (r"\\therefore\b", r"\\implies "),
    (r":\s+=", ":="),
    (r"(?<=[A-Za-z])_\{\s*\(\s*(\w)\s*\)\s*\}", r"(\1)"),
    (r"(?:\\left\s*)?\\l(ceil|floor)\b", r"\\operatorname{\1}("),
    (r"(?:\\right\s*)?\\r(?:ceil|floor)\b", ")"),
    (r"_\{\s*\\phantom\s*(?:\w|\{\w*\})\s*\}", " "),
    (r"\^\s*(?:\\prime|\{\s*\\prime\s*\})", "'"),
    (r"(?:(?<==)|(?<=\\approx))(\s*-?\d+),(\d+)(?![\d.]|\s*,\s*[\d\\.])", r"\1.\2"),
    (
        r"\\lim(sup|inf)\s*(?:\\limits\s*)?_\s*\{\s*t\s*\\(?:to|rightarrow)[\s{+]*\\infty\s*\}+",
        r"\\operatorname{lim\1}",
    ),
    (r"(?<=\})\s*_\s*\{\s*(?:\\[lr]?vert\b|\|)", r"\\big|_{"),
    (r"\\mid\s*_", "|_"),
    (r"_\s*\{\s*\\(bullet|circ|diamond|dagger)\s*\}", r"_{\1}"),
    (r"(?<=[A-Za-z])\*(?=\^)", "^{*}{}"),
    (r"\^\s*\{\s*(?:\*|\\ast|\\star)\s*\^\s*(\d|\{\d\})\s*\}", r"^{*}{}^\1"),
    (r"(?<=[)\]])\s*\^\s*(?:\{\s*(?:\\top|\\intercal|\\mathrm\{T\}|\\mathsf\{T\})\s*\}|\\top\b)", " "),
    (r"(?<![A-Za-z\\])(tr|Tr|det|Det|trace|Trace)\s*(?=J)", r"\\operatorname{\1} "),
]
_COMPILED = [(re.compile(pattern), new) for pattern, new in _HABITS]


def shapes_in_use(bodies: Sequence[Source]) -> set[str]:
    """The Greek letters of which some formula has both shapes, so that they are two names."""

    def has_both(text: str, name: str) -> bool:
        scripts = [set(re.findall(rf"\\{shape}{name}(?![A-Za-z])(_\{{?\w+)?", text)) for shape in ("", "var")]
        return bool(scripts[0] & scripts[1])

    return {name for name in _TWINS if any(has_both(body.text, name) for body in bodies)}


def _ensuring(text: str) -> Iterator[tuple[Span, str]]:
    """The braces of \\ensuremath make no group in a formula, except as a script."""
    for match in re.finditer(r"(?<![_^])\\ensuremath\s*(?=\{)", text):
        if (end := group_end(text, match.end())) > match.end():
            yield from (((match.start(), match.end() + 1), " "), ((end - 1, end), ""))


def tidied(body: Source, shapes: Collection[str]) -> Source:
    """The formula with the second of two `shapes` spelt as a name of its own."""
    body = body.edited(sorted(_ensuring(body.text)))
    for pattern, new in _COMPILED:
        body = body.edited((match.span(), match.expand(new)) for match in pattern.finditer(body.text))
    variants = re.finditer(r"\\var([a-z]+)", body.text) if shapes else ()
    return body.edited((m.span(), f"\\mathit{{var{m[1]}}}") for m in variants if m[1] in shapes)

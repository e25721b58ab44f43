"""The objective of a control problem, from a display of its integral."""

import re

from symfish.derivation import Item, split
from symfish.language.source import Source
from symfish.manuscript.display_statements import NUMBERING, within

_SPACE = r"(?:\s|[&~]|\\[,;:! \\]|\\q?quad\b|\\(?:big|Big|bigg|Bigg|displaystyle)\b)*"
_SCRIPT = r"\s*(\{(?:[^{}]|\{[^{}]*\})*\}|\\[A-Za-z]+|\w)"
_INTEGRAL = re.compile(rf"\\int(?:\\limits)?\s*([_^]){_SCRIPT}\s*([_^]){_SCRIPT}")
_DIFFERENTIAL = re.compile(
    rf"{_SPACE}(?:\{{\\rm\s+d\}}|\\(?:mathrm|text|operatorname)\{{d\}}|\\dd?\b|d){_SPACE}t\b"
)
_SENSE = re.compile(rf"{_SPACE}(?:\\(?:max|min|sup|inf)(?:\\limits)?(?:\s*_{_SCRIPT})?)?")
_HINT = "Or give the integrand in the mark, with `horizon` and `terminal`."


def objective_items(sense: Source, display: Source) -> list[Item]:
    """The keys that `J = \\int_0^T f dt` states. Anything that would change its value is refused."""
    body = display.edited((found.span(), " ") for found in NUMBERING.finditer(display.text))
    integrals, end = list(_INTEGRAL.finditer(body.text)), None
    if len(integrals) == 1:
        end = _DIFFERENTIAL.search(body.text, integrals[0].end())
    if end is None:
        raise body.strip().error("the objective needs one integral from 0, with its dt", (0, 1), _HINT)
    (integral,) = integrals
    limits = {integral[i]: _unbraced(body.slice(*integral.span(i + 1))) for i in (1, 3)}
    before = split(body.slice(0, integral.start()), "=")[-1]
    if not re.fullmatch(_SENSE.pattern + _SPACE, before.text):
        raise before.error("only a name and = may stand before the integral", (0, len(before.text)), _HINT)
    if ("\\min" if sense.text.startswith("max") else "\\max") in body.text[: integral.start()]:
        raise sense.error("the display seeks the opposite", (0, len(sense.text)))
    after = body.slice(end.end(), len(body.text)).strip()
    if not re.fullmatch(rf"{_SPACE}[.,;]?{_SPACE}", after.text):
        raise after.error("nothing may follow the integral", (0, len(after.text)), _HINT)
    if limits.keys() != {"_", "^"} or limits["_"].text != "0":
        raise body.error("the integral must start at 0", integral.span(), _HINT)
    integrand = within(body.slice(integral.end(), end.start()))
    return [Item.of(integrand, sense), Item.of(within(limits["^"]), Source("horizon"))]


def _unbraced(script: Source) -> Source:
    return (script.slice(1, len(script.text) - 1) if script.text.startswith("{") else script).strip()

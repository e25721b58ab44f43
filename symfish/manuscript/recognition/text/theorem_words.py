"""The stock sentences of theorems, such as "E_1 is stable if ..., and a saddle otherwise", taken apart."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

_KINDS = (
    r"(?:equilibri(?:um|a)|steady[- ]state|fixed point|stationary (?:state|point))"
    r"(?: (?:points?|states?|solutions?))?"
)
_MANIFOLD = r"stable manifold (?:locally )?(?:along|in) the ⟦\d+⟧[- ]*(?:axis|direction)"
_TOKENS = {
    "slot": r"⟦\d+⟧",
    "healthy": rf"(?:disease|infection|virus|parasite)[- ]free(?: {_KINDS})?|DFE|D\.F\.E|uninfected {_KINDS}",
    "inner": rf"(?:unique )?(?:endemic|interior|positive|coexist(?:ence|ing)|internal|inner)"
    rf"(?: {_KINDS})?|\bEE\b",
    "origin": rf"origin|(?<!non-)(?<!non)trivial {_KINDS}",
    "global": r"global(?:ly)?[- ](?:and )?(?:asymptotic(?:ally)?[- ])?(?:stable|attracti(?:ve|ng))"
    r"|GAS|g\.a\.s",
    "unstable": r"(?:locally |linearly |asymptotically )*(?:an )?unstable"
    r"(?: (?:node|focus|spiral|saddle(?: point)?))?"
    r"|not (?:locally |asymptotically )*stable|a source|a repeller",
    "stable": r"(?:an? )?(?:local(?:ly)?[- ]|linearly |asymptotic(?:ally)?[- ])*stable"
    r"(?: (?:proper )?(?:node|focus|spiral))?(?! manifold)|LAS|l\.a\.s|a sink",
    "manifold": rf"(?:having|with) (?:an? |its )?(?P<which>un)?{_MANIFOLD}"
    rf"(?: and (?:an? |its )?(?:un)?{_MANIFOLD})?",
    "saddle": r"(?:a )?saddle(?![- ]node)(?: point)?",
    "exists": r"(?:there )?exists?|(?:is )?(?:biologically )?(?:feasible|meaningful|admissible)"
    r"|has|admits|possesses|there is",
    "iff": r"if,? and only if,?|iff|(?:exactly|precisely) when",
    "only": r"only (?:if|when|for)",
    "if": r"if|when(?:ever)?|provided(?: that)?|as long as|suppose(?: that)?|assume(?: that)?"
    r"|let|for(?= ⟦)|under the conditions?",
    "otherwise": r"otherwise",
    "not": r"not|never|no|cannot|neither|nor|unless|except|may|might|could|can"
    r"|either|whether|loses?|becomes?",
    "or": r"or",
    "and": r"and|but|while|whereas|then|[,;:]",
    "where": r"where|with(?= ⟦)|given by|defined (?:by|in|as)",
    "filler": r"(?:(?:of|for|in) )?(?:the |our |this )?(?:model |reduced )*"
    r"(?:system|model|equations?|ODE)s?(?: \(ref\)| \(\d[.\d]*\))?"
    rf"|{_KINDS}|the|an?|is|are|be|it|its|always|also|thus|hence|so|therefore|consequently|moreover|furthermore|further|that|this|we"
    r"|can|say|conclude|see|have|follows|following|conditions?|holds?|true|satisfied"
    r"|point|axial|boundary|(?:predator|prey)[- ]free|-"
    r"|theorem|lemma|proposition|corollary|remark|clearly|which|one|at least|unique|exactly|only"
    r"|[.()]|\d[.\d]*|\([a-z]+\)|i+\.",
}
_SCANNER = re.compile(
    "|".join(
        rf"(?P<{kind}>(?:{pattern})(?![A-Za-z]))"
        if kind not in ("slot", "and")
        else rf"(?P<{kind}>(?:{pattern})(?:(?<![A-Za-z])|(?![A-Za-z])))"
        for kind, pattern in _TOKENS.items()
    )
    + r"|(?P<other>[^\s⟦,;:.()]+)",
    re.I,
)
PROPERTIES = ("global", "unstable", "stable", "saddle", "exists")


@dataclass
class Assertion:
    """`subject` is a kind of equilibrium, or the number of the formula that names a point."""

    subject: str | int | None
    property: str
    conditions: list[int] = field(default_factory=list)
    """The formulas that must all hold."""
    link: str = "if"
    """Or `iff`, `only`, or `otherwise` for the conditions' negation."""
    stable_axis: int | None = None
    """The formula that names the axis of a saddle's stable manifold."""


@dataclass
class Parsed:
    assertions: list[Assertion]
    is_plain: bool
    """It has no word that was passed over, so that no hypothesis can have been dropped."""


def parse_sentence(words: str, role: Callable[[int], str]) -> Parsed:
    """`role` says whether a formula is a `point`, a `condition`, a `definition` or something `other`."""
    tokens = list(_tokens(words, role))
    kinds = [kind for kind, _ in tokens]
    if not set(kinds) & set(PROPERTIES) or {"not", "or"} & set(kinds):
        return Parsed([], False)
    found: list[Assertion] = []
    subject: str | int | None = None
    leading: list[int] = []
    waiting: list[Assertion] = []
    """Those that the next `if` may belong to."""
    target: list[int] | None = None
    is_plain, last, is_otherwise = "other" not in kinds, "", False
    for kind, value in tokens:
        if kind in ("healthy", "inner", "origin", "point"):
            is_same = last in ("healthy", "inner", "origin", "point", "where")
            subject = value if kind == "point" else subject if is_same else kind
            for each in (
                found[-1:]
                if (last == "exists" and found and found[-1].subject is None)
                or (is_same and found and found[-1] in waiting and found[-1].property == "exists")
                else ()
            ):
                each.subject = subject
            target = None
        elif kind in PROPERTIES:
            is_active = (
                kind == "exists"
                and isinstance(value, str)
                and not value.lower().startswith(("exist", "is ", "feas", "bio"))
            )
            found.append(Assertion(None if is_active else subject, kind, list(leading)))
            if is_otherwise and found[1:]:
                found[-1].conditions, found[-1].link = found[-2].conditions, "otherwise"
            waiting = [*(waiting if last == "and" and target is None else ()), found[-1]]
            target, is_otherwise = None, False
        elif kind == "manifold" and found and isinstance(value, int):
            found[-1].stable_axis = value
            continue
        elif kind in ("if", "iff", "only"):
            is_trailing = bool(waiting) and (
                last != "and" or kind != "if" or not any(each.conditions for each in found)
            )
            if is_trailing:
                target = list(waiting[0].conditions)
                for each in waiting:
                    each.conditions, each.link = target, kind
                is_plain &= kind == "if" or not leading
                waiting = []
            elif target is None or last != "and":
                target = leading = [] if found else leading
        elif kind == "condition" and isinstance(value, int):
            is_plain &= target is not None
            (target if target is not None else []).append(value)
        elif kind == "otherwise":
            is_otherwise = last not in PROPERTIES
            if not is_otherwise and found[1:]:
                found[-1].conditions, found[-1].link = found[-2].conditions, "otherwise"
        last = last if kind in ("filler", "definition") else kind
    asks = sum(kind in ("if", "iff", "only") for kind in kinds)
    is_plain &= asks <= sum(kind == "condition" for kind in kinds)
    return Parsed([each for each in found if each.subject is not None], is_plain)


def _tokens(words: str, role: Callable[[int], str]) -> Iterator[tuple[str, str | int]]:
    for match in _SCANNER.finditer(words.replace("(ref)", "(ref) ")):
        kind = next(kind for kind in (*_TOKENS, "other") if match[kind])
        slots = [int(slot) for slot in re.findall(r"⟦(\d+)⟧", match[0])]
        if kind == "manifold":
            yield from [(kind, slots[bool(match["which"])])] * (len(slots) > bool(match["which"]))
        elif kind == "filler" and match[0] == "(ref)":
            yield "other", match[0]
        else:
            yield (role(slots[0]), slots[0]) if kind == "slot" else (kind, match[0])

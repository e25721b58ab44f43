"""The displays that state differential equations, and which of them make one system."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

from symfish.errors import InputError
from symfish.language.source import Source
from symfish.manuscript.recognition.text import Chain, Formula, RunningText
from symfish.readers import TextItem, first_link, has_ode, latex_rows, names_in, sort_items, split_rows

_ASIDE = 40
"""Words between two displays of one system."""
_LONG_ASIDE = 700
"""The same, where the first needs the states of the second."""
_NEAR = 40
"""Sentences between a display and a definition that it may use."""
_RATE = re.compile(
    r"\\dot(?![a-z])|(?:[{/]\s*(?:\\\w+\s*\{?\s*)*d\}*(?:\s|\\[,!])*|\\partial\s*|\\(?:o?dv|diff)\b.{1,40}?\}\s*)\{?(?:[tT]\b|\\tau)"
)
_COSTATE = re.compile(r"(?:lambda|psi)(?:_|$)")
_OTHER_DYNAMICS = {
    "a map": r"^[^=]{0,20}(?:_\s*\{\s*[nkt]\s*\+\s*1\s*\}|\(\s*[nkt]\s*\+\s*1\s*\))\s*&?\s*=",
    "a stochastic equation": r"^\s*&?\s*(?:d|\\mathrm\{d\})\s*[^=/]{1,15}=.*d\}?\s*\{?[WB]",
    "a fractional equation": r"^[^=]{0,25}D[^=]{0,12}\^\s*\{?\s*(?:\\[a-z]+|q)[^=]{1,20}=",
}


@dataclass(frozen=True)
class Row:
    state: str
    item: TextItem | None
    """None if only its left side could be read."""
    formula: Formula
    names: frozenset[str]
    """Those of its right side, and of whatever the text nearby defines them by."""


@dataclass
class Displayed:
    """Rows that belong together. `failure` says why they are no system of ODEs that can be read."""

    rows: list[Row]
    formulas: list[Formula]
    failure: str = ""
    is_part: bool = field(default=False, repr=False)

    @property
    def states(self) -> list[str]:
        return [row.state for row in self.rows]

    @property
    def names(self) -> set[str]:
        return {name for row in self.rows for name in row.names}

    @property
    def written(self) -> set[str]:
        return {name for row in self.rows if row.item for name in names_in(row.item.sides[1])}

    def foreign(self, other: Displayed) -> set[str]:
        """The states of the other that it uses, and has no equation for."""
        return self.names & set(other.states) - set(self.states)


def displayed_systems(text: RunningText, chains: Sequence[Chain]) -> list[Displayed]:
    """In the paper's order. The derivative of a total or of a Lyapunov function is no system."""
    singles = [found for f in text.formulas if not f.inline and (found := _displayed(f, chains))]
    singles = singles or [found for f in text.formulas if (found := _displayed(f, chains))]
    states = {state for single in singles if single.rows[1:] for state in single.states}
    known = states or {state for single in singles for state in single.states}
    made_of_states = {
        name for name, names in _stated(chains) if len(names & known) > 1 + (not states)
    } - states
    groups: list[Displayed] = []
    for single in singles:
        is_derived = len(single.rows) == 1 and single.states[0] in made_of_states
        if groups and not is_derived and _belong_together(groups[-1], single, text):
            last = groups.pop()
            single = Displayed(
                last.rows + single.rows, last.formulas + single.formulas, last.failure or single.failure
            )
        groups.append(single)
    own = (g for g in groups if len(g.rows) != 1 or g.states[0] not in made_of_states)
    return list(_whole([g for g in own if not g.rows or not all(map(_COSTATE.match, g.states))]))


def _definitions(chains: Sequence[Chain]) -> dict[str, set[str]]:
    uses: dict[str, set[str]] = defaultdict(set)
    for name, names in _stated(chains):
        uses[name] = uses[name] or names
    return uses


def _stated(chains: Sequence[Chain]) -> Iterator[tuple[str, set[str]]]:
    for chain in (chain for chain in chains if chain.is_equation and not chain.sides[0].derivative_of):
        if (named := chain.sides[0].named) and all(argument.name for argument in named[1]):
            names = names_in(chain.sides[1].tokens)
            yield from [(named[0], names - {"t"})] * bool(names)


def _closure(names: Collection[str], uses: dict[str, set[str]], states: Collection[str]) -> frozenset[str]:
    found = list(names)
    for name in found:
        found += [each for each in uses.get(name, ()) if each not in found and name not in states]
    return frozenset(found)


def _displayed(formula: Formula, chains: Sequence[Chain]) -> Displayed | None:
    text = formula.body.text
    if "=" not in text:
        return None
    try:
        rows = [row.source for row in split_rows(formula.body)]
    except InputError as error:
        return Displayed([], [formula], error.message) if has_ode(formula.body) else None
    for kind, pattern in _OTHER_DYNAMICS.items():
        if any(re.search(pattern, re.sub(r"\\label\{[^{}]*\}", "", row.text), re.S) for row in rows):
            return None if formula.inline else Displayed([], [formula], f"it is {kind}")
    found: dict[str, Row] = {}
    failure = ""
    for state, item, reason in (row for source in rows for row in _rows(source)):
        failure = failure or reason
        names = names_in(item.sides[1]) if item else set()
        found.setdefault(state or f"#{len(found)}", Row(state, item, formula, frozenset(names)))
    near = (c for c in chains if abs(c.formula.sentence.number - formula.sentence.number) <= _NEAR)
    uses = _definitions([c for c in near if c.is_equation and not has_rate(c.sides[1].text)] if found else [])
    closed = [replace(row, names=_closure(row.names, uses, found)) for row in found.values()]
    displayed = Displayed(closed, [formula], failure)
    # A prime also marks another constant, and dy/dx may be the slope of a curve.
    is_timed = bool(_RATE.search(text)) or bool(re.search(r"'\s*(?:_\w|_\{\w*\})?\s*\(t\)", text))
    is_coupled = not displayed.names.isdisjoint(found) and (
        len(closed) > 1 or "frac" not in text.partition("=")[0]
    )
    return displayed if closed and (is_timed or is_coupled) else None


def _rows(source: Source) -> Iterator[tuple[str, TextItem | None, str]]:
    """Each differential equation of a row, with the reason if it cannot be read."""
    try:
        items = latex_rows(source, {})
    except InputError as error:
        left = source.slice(0, source.text.find("=") + 1)
        if left.text and _RATE.search(left.text) and not re.search(r"\\int|\\[lg]eq?\b|[<>]", left.text):
            stated = (
                list(_rows(left.edited([((len(left.text),) * 2, " 1")])))
                if len(left.text) + 2 < len(source.text)
                else []
            )
            yield (stated[0][0] if stated else ""), None, error.message
        return
    for item in (item for item in items if item.relations[:1] == ["="] and all(item.sides)):
        right = item.source.text[item.sides[1][0].start : item.sides[1][-1].end]
        if set(item.relations) != {"="} or right == "0":
            continue
        own = item if len(item.relations) == 1 or _is_rate(item, 1) else first_link(item)
        try:
            states = sort_items([own], source).states
        except InputError as error:
            head = item.source.text[item.span[0] : item.sides[0][-1].end]
            if _RATE.search(head) and not re.search("derivative of one|no diff", error.message):
                yield "", None, error.message
            continue
        if not (_RATE.search(right) and _is_rate(item, 0)):
            yield from ((state, own, "") for state in states)


def has_rate(latex: str) -> bool:
    return bool(_RATE.search(latex))


def _is_rate(item: TextItem, side: int) -> bool:
    tokens = item.sides[side]
    return bool(
        _RATE.search(item.source.text[tokens[0].start - 5 * (tokens[0].start > 4) : tokens[-1].end + 1])
    )


def _belong_together(first: Displayed, second: Displayed, text: RunningText) -> bool:
    if not first.rows or not second.rows or set(first.states) & set(second.states):
        return False
    gap = len(text.words_between(first.formulas[-1], second.formulas[0]).split())
    if first.foreign(second):
        return gap <= (
            _LONG_ASIDE if second.foreign(first) else _ASIDE * (len(first.rows) >= len(second.rows))
        )
    has_feedback = any(row.state in second.names for row in second.rows)
    is_starred = any(name.removesuffix("_star") in first.states for name in second.names - set(first.states))
    is_next = gap <= 2 or (gap <= _ASIDE and has_feedback)
    return is_next and not is_starred and (bool(second.foreign(first)) or gap == 0)


def _may_hold(earlier: Displayed, group: Displayed) -> bool:
    foreign = group.foreign(earlier) | {f"{state}_prime" for state in earlier.states} & group.names
    if len(earlier.rows) == len(group.rows):
        return len(foreign) > 1 or (bool(foreign) and group.names.isdisjoint(group.states))
    is_related = bool(set(group.states) & set(earlier.states)) or len(group.rows) < 3
    return len(earlier.rows) > len(group.rows) and bool(foreign) and is_related


def _whole(groups: Sequence[Displayed]) -> Iterator[Displayed]:
    """Rows that need the states of an earlier system are a new version of a part of it, or no system."""
    kept: list[Displayed] = []
    for group in groups:
        for earlier in (g for g in reversed(kept) if _may_hold(g, group)):
            replaced = {row.formula for row in earlier.rows if row.state in group.states}
            rest = [row for row in earlier.rows if row.formula not in replaced]
            if (
                replaced
                and group.foreign(earlier) & {row.state for row in rest}
                and len(rest) <= len(group.rows)
            ):
                formulas = list(dict.fromkeys(row.formula for row in rest))
                group = Displayed(rest + group.rows, formulas + group.formulas, group.failure)
            else:
                group = replace(group, is_part=True)
            break
        starred = {f"{state}_star" for g in kept for state in g.states} & group.written
        if not group.is_part and not (starred and len(group.rows) == 1):
            kept.append(group)
    yield from kept

"""Items read as names, formulas and conditions in the terms of a model."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace

import sympy
from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from symfish.algebra.expressions import sorted_symbols, symbol
from symfish.derivation.derivation import Entry
from symfish.derivation.item import Item
from symfish.language.evaluation import Definition
from symfish.language.names import did_you_mean
from symfish.language.parsing import (
    parse_formula,
    parse_name,
    parse_statement,
    read_condition,
    read_definitions,
    read_formula,
    read_signature,
)
from symfish.language.source import Source
from symfish.language.tree import Parsed
from symfish.language.vocabulary import Vocabulary
from symfish.model import Model


@dataclass(frozen=True)
class Scope:
    """A model's names, and any further ones."""

    model: Model
    vocabulary: Vocabulary

    @classmethod
    def of(cls, model: Model, names: Iterable[str] = ()) -> Scope:
        return cls(model, Vocabulary.of(model, names))

    def timed(self, name: str = "t") -> Scope:
        """With the time variable, unless the model uses its name."""
        names = (*self.vocabulary.names, *{name} - self.vocabulary.known)
        return replace(self, vocabulary=replace(self.vocabulary, names=names))

    def steered(self, entry: Entry) -> Scope:
        """With the costates and the words of the entry's control problem, if it has one."""
        if entry.control is None:
            return self
        old, rates = self.vocabulary, {c.name: rate for c, rate in entry.steering.rates.items()}
        costates = {x.name: costate.name for x, costate in entry.control.costates.items()}
        new = replace(old, names=(*old.names, *rates), rates={**old.rates, **rates}, costates=costates)
        new = replace(new, horizon=str(entry.control.horizon or ""))
        return replace(self, vocabulary=new.defining(entry.steering.definitions))

    def definitions(self, written: Mapping[Source, Source]) -> tuple[Definition, ...]:
        """Further definitions. One may take the name of an earlier definition, but of nothing else."""
        hidden = [read_signature(head).name for head in written]
        return tuple(read_definitions(written.items(), self._without(hidden)).values())

    def defining(self, definitions: Collection[Definition]) -> Scope:
        return replace(self, vocabulary=self._without([d.name for d in definitions]).defining(definitions))

    def statement(self, item: Item) -> Parsed:
        return parse_statement(item.source(), self.vocabulary)

    def written_formula(self, item: Item) -> Parsed:
        return parse_formula(item.source(), self.vocabulary)

    def formula(self, item: Item) -> Expr:
        value = read_formula(item.source(), self.vocabulary)
        if not isinstance(value, Expr):
            raise item.error("a formula is needed here, not a condition")
        return value

    def number(self, item: Item) -> Expr:
        """A formula in the parameters, which has a value once they do."""
        value = self.formula(item)
        if varying := [s for s in sorted_symbols([value]) if s not in self.model.parameters]:
            raise item.error(f"a number is needed here, but this depends on {varying[0]}")
        if value.is_finite is False:
            raise item.error("a finite number is needed here")
        return value

    def condition(self, items: Iterable[Item]) -> Boolean:
        return sympy.And(*(read_condition(item.source(), self.vocabulary) for item in items))

    def assignments(self, items: Iterable[Item], known: Collection[Symbol], kind: str) -> dict[Symbol, Expr]:
        """The numbers that a table gives to some of the `known` names."""
        return {name: self.number(item) for name, item in by_name(items, known, kind).items()}

    def formulas(self, items: Iterable[Item]) -> dict[Symbol, Expr]:
        """The formulas that a table gives to new names."""
        return {name: self.formula(item) for name, item in by_name(items).items()}

    def _without(self, names: Collection[str]) -> Vocabulary:
        old = self.vocabulary
        hidden = old.definitions.keys() & set(names)
        return replace(
            old,
            names=tuple(name for name in old.names if name not in hidden),
            functions=tuple(name for name in old.functions if name not in hidden),
            definitions={name: d for name, d in old.definitions.items() if name not in hidden},
        )


def new_name(source: Source) -> Symbol:
    return symbol(parse_name(source))


def find_name(source: Source, known: Iterable[Symbol]) -> Symbol | None:
    found = Vocabulary([name.name for name in known]).find(parse_name(source))
    return symbol(found) if found else None


def known_name(source: Source, known: Collection[Symbol], kind: str) -> Symbol:
    if (name := find_name(source, known)) is not None:
        return name
    names, written = [s.name for s in known], parse_name(source)
    hint = did_you_mean(written, names) or f"There are: {', '.join(names) or 'none'}."
    raise source.error(f"{written} is no {kind}", (0, len(source.text)), hint)


def known_names(items: Iterable[Item], known: Collection[Symbol], kind: str) -> list[Symbol]:
    return [known_name(item.source(), known, kind) for item in items]


def by_name(
    items: Iterable[Item], known: Collection[Symbol] | None = None, kind: str = ""
) -> dict[Symbol, Item]:
    """A table's entries by the names that their keys spell; with `known`, only such names are allowed."""
    found: dict[Symbol, Item] = {}
    for item in items:
        name = new_name(item.label) if known is None else known_name(item.label, known, kind)
        if name in found:
            raise item.error(f"{name} is given twice", "Remove one of them.")
        found[name] = item
    return found

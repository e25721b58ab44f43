"""What `--set` and `--model` do to a derivation."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from sympy import Symbol

from symfish.derivation import (
    MAIN,
    Claim,
    Derivation,
    Entry,
    Item,
    Scope,
    by_name,
    conjunction,
    find_name,
    known_name,
)
from symfish.language.parsing import parse_statement
from symfish.language.printing import plain
from symfish.language.source import Source
from symfish.model import Model
from symfish.project.loading import load_with
from symfish.readers import Declarations, with_declarations


def with_values(entry: Entry, settings: Sequence[Item]) -> Entry:
    """The same symbolic model with other numbers; a state's is its initial value."""
    model = entry.model
    _refuse_defined(settings, model, model.signs)
    named = by_name(settings, model.signs, f"state or parameter of the model{_called(entry)}")
    values, initial = (
        {item.label: item.source() for name, item in named.items() if name in names}
        for names in (model.parameters, model.states)
    )
    return replace(entry, model=with_declarations(model, Declarations(values=values, initial=initial)))


def with_fixed(derivation: Derivation, settings: Sequence[Item], model: str | None) -> Derivation:
    """The derivation with the parameters replaced by their values, in every model that has them."""
    if not settings:
        return derivation
    _require_parameters(derivation, settings, model)
    return replace(derivation, entries=load_with(derivation.path, settings, bool(derivation.claims)).entries)


def narrowed(derivation: Derivation, settings: Sequence[Item], model: str | None) -> Derivation:
    """The derivation with only the claims about `model`, and the settings among their hypotheses."""
    _require_parameters(derivation, settings, model)
    claims = (claim for claim in derivation.claims if model in (None, claim.model))
    return replace(
        derivation, claims=tuple(_assuming(c, derivation.models[c.model], settings) for c in claims)
    )


def _assuming(claim: Claim, model: Model, settings: Sequence[Item]) -> Claim:
    scope = Scope.of(model)
    applicable = [item for item in settings if find_name(item.label, model.parameters) is not None]
    values = scope.assignments(applicable, model.parameters, "parameter")
    if not values or claim.statement is None:
        return claim
    stated = (Source(f"{name} = {plain(value)}", "--set") for name, value in values.items())
    hypotheses = [parse_statement(text, scope.vocabulary) for text in stated]
    return replace(claim, given=conjunction([*filter(None, [claim.given]), *hypotheses]))


def _require_parameters(derivation: Derivation, settings: Sequence[Item], model: str | None) -> None:
    entries = [derivation.entry(model)] if model else list(derivation.entries.values())
    parameters = dict.fromkeys(p for entry in entries for p in entry.model.parameters)
    _refuse_defined(settings, entries[0].model, parameters)
    for item in settings:
        known_name(item.label, parameters, f"parameter of the model{_called(entries[0]) * bool(model)}")


def _refuse_defined(settings: Sequence[Item], model: Model, free: Iterable[Symbol]) -> None:
    for item in settings:
        name = find_name(item.label, map(Symbol, model.definitions))
        if name is not None and find_name(item.label, free) is None:
            value = plain(model.definitions[name.name].body)
            raise item.error(
                f"{name} cannot be set: in this model it stands for {value}", "Change it in the file."
            )


def _called(entry: Entry) -> str:
    return "" if entry.name == MAIN else f" {entry.name}"

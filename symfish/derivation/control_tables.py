"""A model's `control` table, and the definitions that can be read only after it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import sympy
from sympy import Expr, Symbol

from symfish.algebra.expressions import sorted_symbols, symbol
from symfish.algebra.signs import evident_sign, evident_signs
from symfish.analysis.control import make_problem
from symfish.derivation.derivation import Entry, Steering
from symfish.derivation.item import Item
from symfish.derivation.scope import Scope, by_name, find_name, known_name, new_name
from symfish.language.names import printed_alike
from symfish.language.parsing import read_signature, spelling
from symfish.language.scanning import looks_like_latex, scan
from symfish.language.source import Source, blaming
from symfish.language.words import CONTROL_WORDS
from symfish.model import FrozenMap, Model, names_of

_SENSES = ("maximise", "minimise", "maximize", "minimize")
CONTROL_KEYS: tuple[str, ...] = (
    "controls",
    *_SENSES,
    "discount",
    "horizon",
    "bounds",
    "terminal",
    "costates",
)
_HINTS = {
    "control": "Did you mean controls?",
    **dict.fromkeys(("objective", "integrand", "cost", "max", "min"), "Did you mean maximise or minimise?"),
    **dict.fromkeys(("adjoints", "multipliers"), "Did you mean costates?"),
    "salvage": "Did you mean terminal?",
}


def formulas(table: Item) -> Iterator[Source]:
    """Every formula of the control problem in a model's table."""
    if control := table.get("control"):
        control.only(CONTROL_KEYS, "a control problem", _HINTS)
        stated = (control.get(key) for key in (*_SENSES, "discount", "horizon", "terminal"))
        ends = (end for pair in control.table("bounds") for end in pair.each())
        yield from (item.source() for item in (*filter(None, stated), *ends) if not _is_endless(item))


def _is_endless(item: Item) -> bool:
    return item.source().text.strip("$+- ") in ("inf", "infinity", "infinite", "oo", "∞", "\\infty")


def late_definitions(control: Item, tables: Sequence[Item]) -> list[Item]:
    """Those of the tables that speak of costates or the Hamiltonian, even through one another."""
    control.only(CONTROL_KEYS, "a control problem", _HINTS)
    waiting = {item: read_signature(item.label).name for table in tables for item in table.table("define")}
    own = {new_name(item.source()).name for item in _own_costates(control)}
    names, late = {*map(printed_alike, own), *CONTROL_WORDS - set(waiting.values())}, []
    while found := [item for item in waiting if item not in late and names & _names_in(item)]:
        late += found
        names |= {printed_alike(waiting[item]) for item in found}
    return late


def _names_in(definition: Item) -> set[str]:
    """In LaTeX the last letter of a word may be a name too."""
    source, head = definition.source(), read_signature(definition.label)
    latex = looks_like_latex(source.text)
    with blaming(source):
        words = [token for token in scan(source.text, latex) if token.kind == "NAME"]
    words += [replace(word, text=word.text[-1]) for word in words if latex and not word.whole]
    return {printed_alike(spelling(word, ("star", "prime"))) for word in words} | {printed_alike(head.name)}


def without(table: Item, definitions: Sequence[Item]) -> Item:
    if not definitions or not (define := table.get("define")):
        return table
    kept = {key: item for key, item in define.entries.items() if item not in definitions}
    return replace(table, entries=table.entries | {"define": replace(define, entries=kept)})


def with_control(entry: Entry, table: Item, late: Sequence[Item], fixed: Sequence[Symbol]) -> Entry:
    """The entry with its control problem. A control that is `fixed` by a `set` is steered no more."""
    table.require("controls", 'Add the parameters that are steered, as in controls = ["E"].')
    model, listed = entry.model, table.members("controls")
    free = [item for item in listed if find_name(item.source(), fixed) is None]
    if listed and not free:
        return entry
    bounds = _bounds(table, _controls(table, free, model), model, fixed)
    signed = [
        u for u, (low, _) in bounds.items() if evident_sign(low, model.domain) == -1 or low == -sympy.oo
    ]
    constants = tuple(f"`{u}` is written as a function of time" for u in bounds)
    model = model.replace(
        real=[name for name, sign in model.signs.items() if sign == "real" or name in signed],
        notes=[note for note in model.notes if not note.startswith(constants)],
    )
    scope, stated = Scope.of(model).timed(), _objective(table)
    (integrand,) = scope.definitions({Source("integrand"): stated.source()})
    if not isinstance(integrand.body, Expr) or integrand.in_place:
        raise stated.error("a formula in the states and parameters is needed here")
    for item, control in zip(free, bounds, strict=True):
        if not any(formula.has(control) for formula in (integrand.body, *model.rates)):
            raise item.error(f"{control} is in no equation and not in the objective, so it steers nothing")
    horizon = _constant(table.get("horizon"), scope, bounds, "a horizon")
    if horizon is not None and 1 not in evident_signs(horizon, model.domain):
        raise table.entries["horizon"].error("the horizon must be positive", "Remove it for an infinite one.")
    discount = _constant(table.get("discount"), scope, bounds, "a discount rate") or sympy.S.Zero
    if evident_sign(discount, model.domain) == -1:
        raise table.entries["discount"].error(
            "the discount rate is negative", "Give the delta of exp(-delta t)."
        )
    with stated.blamed():
        problem = make_problem(
            model,
            bounds,
            integrand.body,
            _costates(table, model),
            maximises=stated.label.text.startswith("max"),
            discount=discount,
            horizon=horizon,
            terminal=_terminal(table, scope, bounds, horizon),
        )
    words, rates = problem.words(integrand.guards)
    needed = (
        g.condition for g in model.open_guards(words[0].guards) if g.kind in ("positive", "nonnegative")
    )
    free_words = tuple(word for word in words if word.name not in names_of(model))
    steering = Steering(free_words, FrozenMap(rates), sympy.And(*needed))
    entry = replace(entry, model=model, control=problem, steering=steering)
    own = Scope.of(model).timed().steered(entry).definitions({item.label: item.source() for item in late})
    return replace(entry, steering=replace(steering, definitions=(*steering.definitions, *own)))


def _objective(table: Item) -> Item:
    stated = [table.entries[key] for key in _SENSES if key in table.entries]
    if len(stated) > 1:
        raise stated[1].error("a control problem has one objective", "Keep `maximise` or `minimise`.")
    return (
        stated[0]
        if stated
        else table.require("maximise", 'Add the integrand: maximise = "..." or minimise = "...".')
    )


def _controls(table: Item, listed: Sequence[Item], model: Model) -> list[Symbol]:
    if not listed:
        raise table.entries["controls"].error("this is empty", 'List the controls, as in ["E"].')
    found: list[Symbol] = []
    for item in listed:
        if (state := find_name(item.source(), model.states)) is not None:
            hint = f"Steer a parameter of its equation, such as a tax, or remove the equation for {state}."
            raise item.error(f"{state} is a state, and a control must be a parameter", hint)
        if (
            control := known_name(item.source(), model.parameters, "parameter, so it cannot be a control")
        ) in found:
            raise item.error(f"{control} is given twice", "Remove one of them.")
        if model.assume.has(control):
            raise item.error(f"`assume` limits the control {control}", "Give its limits in `bounds` alone.")
        found.append(control)
    return found


def _bounds(
    table: Item, controls: Sequence[Symbol], model: Model, fixed: Sequence[Symbol]
) -> dict[Symbol, tuple[Expr, Expr]]:
    """By default a control has its sign, with 0 included."""
    bounds = {u: (-sympy.oo if model.signs[u] == "real" else sympy.S.Zero, sympy.oo) for u in controls}
    stated = [item for item in table.table("bounds") if find_name(item.label, fixed) is None]
    for control, item in by_name(stated, controls, "control").items():
        if len(item.each()) != 2:
            raise item.error(
                "bounds are a lower and an upper end", f'Write {control} = [0, "{control}_max"].'
            )
        ends = (_constant(end, Scope.of(model), bounds, "a bound") for end in item.items)
        low, high = (side * sympy.oo if end is None else end for side, end in zip((-1, 1), ends, strict=True))
        if low.is_finite and high.is_finite and 1 not in evident_signs(high - low, model.domain):
            raise item.error("this range is empty", "Put the lower end first.")
        bounds[control] = low, high
    return bounds


def _constant(item: Item | None, scope: Scope, controls: Mapping[Symbol, object], what: str) -> Expr | None:
    if item is None or _is_endless(item):
        return None
    value = scope.number(item)
    if steered := [s for s in sorted_symbols([value]) if s in controls]:
        raise item.error(f"{what} cannot depend on the control {steered[0]}")
    return value


def _terminal(table: Item, scope: Scope, controls: Mapping[Symbol, object], horizon: Expr | None) -> Expr:
    if (item := table.get("terminal")) is None:
        return sympy.S.Zero
    if horizon is None:
        raise item.error("an infinite horizon has no end state", "Add a `horizon`.")
    if (value := scope.formula(item)).has(*controls):
        raise item.error("the value of the end state cannot depend on a control")
    return value


def _own_costates(table: Item) -> list[Item]:
    listed = table.get("costates")
    return table.table("costates") if listed and listed.kind == "table" else table.members("costates")


def _costates(table: Item, model: Model) -> dict[Symbol, Symbol]:
    """One that the file does not name is called as claims write it."""
    listed, own = table.get("costates"), _own_costates(table)
    if listed and listed.kind != "table" and len(own) != len(model.states):
        hint = f"List one for each of {', '.join(x.name for x in model.states)}, in that order."
        raise listed.error("the costates do not match the states", hint)
    is_table = listed and listed.kind == "table"
    named = by_name(own, model.states, "state") if is_table else dict(zip(model.states, own, strict=False))
    costates = {x: symbol(f"costate({x})") for x in model.states}
    for x, item in named.items():
        if (name := new_name(item.source())).name in {*names_of(model), "t"} or name in costates.values():
            raise item.error(
                f"{name} has a meaning already", "A costate is no parameter, and needs a name of its own."
            )
        costates[x] = name
    return costates

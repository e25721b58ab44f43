"""A model as it was read: its equations, symbols, assumptions and definitions."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from symfish.language.evaluation import Definition
from symfish.language.tree import Call, Logic, Name
from symfish.model import Model
from symfish.report.document import Block, Math, Phrase, Text, joined, listed, paragraph, say, table
from symfish.report.words.notation import Notation

_RANGES = {"positive": "positive", "nonnegative": "non-negative", "real": "real"}


def model_blocks(
    model: Model, write: Notation, defined: Collection[str] | None = None, earlier: Sequence[Model] = ()
) -> list[Block]:
    """`defined` names the definitions to list, if not all: a reduction or a fishery explains its own.

    After `earlier` models, a brief report says only what is new about the symbols.
    """
    if earlier and write.brief:
        return paragraph(
            say("{} {}.", equations_are(model), write.rates(model.equations, "rate")),
            say("Here {} is the time.", write(model.time)) if model.time else "",
            _new_symbols(model, write, earlier),
            *conventions(model, write, defined),
        )
    known = {*model.values, *model.initial, *(name for name, text in model.descriptions.items() if text)}
    roles = {"State": model.states, "Parameter": model.parameters}
    # A table of nothing but ranges is better said in a sentence.
    bare = [name for names in roles.values() if known.isdisjoint(names) for name in names]
    tables = [
        _symbols(model, write, role, names) for role, names in roles.items() if known.intersection(names)
    ]
    return [
        *paragraph(
            say("{} {}.", equations_are(model), write.rates(model.equations, "rate")),
            say("Here {} is the time.", write(model.time)) if model.time else "",
            signs_sentence(model, write, bare),
            f"The {'other ' * bool(bare)}symbols are as follows." * (bool(tables) and not write.brief),
        ),
        *tables,
        *paragraph(*conventions(model, write, defined)),
    ]


def _new_symbols(model: Model, write: Notation, earlier: Sequence[Model]) -> Text:
    """A symbol is as before if it is so in the last model that has it."""
    known = [
        {name: (sign, each.descriptions.get(name) or "") for name, sign in each.signs.items()}
        for each in (*earlier, model)
    ]
    before = {name: said for each in known[:-1] for name, said in each.items()}
    new = [name for name, said in known[-1].items() if before.get(name) != said]
    others = ("The other" if new else "Its") + " symbols are as before."
    numbers = {name: value for old in earlier for name, value in old.values.items()}
    symbols = signs_sentence(model, write, new, described=True)
    return joined([symbols, others * (len(new) < len(model.signs)), new_values(model, write, numbers)])


def new_values(model: Model, write: Notation, known: Mapping[Symbol, Expr]) -> Text:
    changed = {name: value for name, value in model.values.items() if known.get(name) != value}
    return say("For numerical results we take {}.", write.given_values(changed)) if changed else ()


def equations_are(model: Model) -> str:
    return "The equations are" if len(model.states) > 1 else "The equation is"


def _symbols(model: Model, write: Notation, role: str, names: tuple[Symbol, ...]) -> Block:
    numbers = {**model.values, **model.initial}
    rows: list[list[Phrase]] = [
        [
            write(name),
            write.prose(model.descriptions.get(name, "")),
            _RANGES[model.signs[name]],
            write(write.given_value(numbers[name])) if name in numbers else "",
        ]
        for name in names
    ]
    header = [role, "Meaning", "Range", "Initial value" if role == "State" else "Value"]
    return table(header, rows, numeric=(3,))


def conventions(model: Model, write: Notation, defined: Collection[str] | None = None) -> list[Text]:
    """Sentences on what is assumed and defined, and on how the model was read."""
    shown = [
        defining(d, write, f"define-{name}")
        for name, d in model.definitions.items()
        if defined is None or name in defined or any(name == used.name for used, _ in write.defined)
    ]
    return [
        write.only_if(model.assume, "Throughout, {} is assumed."),
        say("We write {}.", write.show(*shown)) if shown else (),
        *map(write.sentence, model.notes),
    ]


def signs_sentence(
    model: Model, write: Notation, names: Collection[Symbol], *, described: bool = False
) -> Text:
    """The ranges of some symbols, for a model that has no table of its own."""

    def named(name: Symbol) -> Text:
        meaning = model.descriptions.get(name, "") * described
        return say("{} ({})", write(name), write.prose(meaning)) if meaning else (write(name),)

    groups = {sign: [s for s in names if model.signs[s] == sign] for sign in _RANGES}
    phrases = [
        say("{} {} {}", listed(map(named, group)), "are" if len(group) > 1 else "is", _RANGES[sign])
        for sign, group in groups.items()
        if group
    ]
    return say("Here {}.", joined(phrases, "; ")) if phrases else ()


def defining(definition: Definition, write: Notation, key: str = "") -> Math:
    write = replace(write, states=(*definition.arguments, *write.states), defined=())
    arguments = tuple(Name(argument.name) for argument in definition.arguments)
    head = Call(definition.name, arguments) if arguments else write.dressed(Name(definition.name))
    body = write.dressed(definition.written) if definition.written else write.tree(definition.body)
    if isinstance(definition.body, Boolean) and not definition.body.is_Symbol:
        return write(Logic("<=>", (head, body)))
    return write.equal(head, body, key)

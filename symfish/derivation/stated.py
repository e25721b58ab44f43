"""A model that is written out, or read from another file."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from symfish.analysis.thresholds import check_declared
from symfish.derivation import control_tables, economics_tables
from symfish.derivation.item import Item
from symfish.derivation.scope import by_name, new_name
from symfish.errors import InputError
from symfish.language.source import Source, noting_doubts
from symfish.model import Model
from symfish.readers import Declarations, parse_model, read_model, with_declarations

SHARED_KEYS = (
    "title",
    "analyse",
    "states",
    "parameters",
    "real",
    "nonnegative",
    "assume",
    "values",
    "initial",
    "define",
    "infected",
    "new_infections",
    "fishery",
    "game",
    "control",
)
"""The keys of every model, written out or made."""
MODEL_KEYS: tuple[str, ...] = ("equations", "file", *SHARED_KEYS)
DECLARING = (".ode", ".xml", ".sbml")
"""The endings of files that declare their parameters."""


def stated_model(table: Item, folder: Path) -> Model:
    """The model of `equations` or `file`, with the names that its economics needs as parameters."""
    equations, file = table.get("equations"), table.get("file")
    if equations and file:
        raise file.error("a model has `equations` or `file`, not both", "Remove one of them.")
    declared = declarations(table)
    # The reader infers parameters from definitions too, so the economics' formulas go along as such.
    formulas = (*economics_tables.formulas(table), *control_tables.formulas(table))
    passengers = {f"economics{i}": formula for i, formula in enumerate(formulas)}
    if declared["parameters"] is None:
        declared["define"] = {**table.pairs("define"), **passengers}
    with table.blamed(), noting_doubts() as doubts:
        model = _from_file(file, folder, declared) if file else _from_text(table, declared)
    warnings = (f"Warning: {d.message}. It is read as a product or a power. {d.hint}" for d in doubts)
    return model.replace(
        definitions={name: d for name, d in model.definitions.items() if name not in passengers},
        notes=[*model.notes, *dict.fromkeys(warnings)],
    )


def declarations(table: Item) -> Declarations:
    return Declarations(
        parameters=declared_parameters(table) if "parameters" in table.entries else None,
        real=[item.source() for item in table.members("real")],
        nonnegative=[item.source() for item in table.members("nonnegative")],
        assume=[item.source() for item in table.members("assume")],
        values=table.pairs("values"),
        initial=table.pairs("initial"),
        define=table.pairs("define"),
    )


def with_described_states(model: Model, table: Item) -> Model:
    if listed := table.get("states"):
        listed.expect(
            "table", hint='The equations name the states; this key describes them: { n = "stock" }.'
        )
    named = by_name(table.table("states"), model.states, "state")
    hint = "`states` gives descriptions; numbers go in `initial`."
    described = {name: item.expect("text", hint=hint).content.text.strip() for name, item in named.items()}
    return model.replace(descriptions={**model.descriptions, **described})


def _infection(table: Item) -> Declarations:
    if (listed := table.get("infected")) and not table.members("infected"):
        raise listed.error("this is empty", 'List the infected states, as in ["E", "I"], or remove it.')
    return Declarations(
        infected=[item.source() for item in table.members("infected")],
        new_infections=table.pairs("new_infections"),
    )


def with_infection(model: Model, table: Item) -> Model:
    """The model with the table's `infected` and `new_infections`, which are checked."""
    if (item := table.get("new_infections") or table.get("infected")) is None:
        return model
    with item.blamed():
        model = with_declarations(model, _infection(table))
        check_declared(model)
    return model


def declared_parameters(table: Item) -> dict[Source, str]:
    """The parameters with their descriptions, and the players' efforts, which need not be listed."""
    listed = table.get("parameters")
    if listed and listed.kind == "table":
        hint = "`parameters` gives descriptions; numbers go in `values`."
        described = {
            p.label: p.expect("text", hint=hint).content.text.strip() for p in listed.entries.values()
        }
    else:
        described = {item.source(): "" for item in table.members("parameters")}
    names = [new_name(source) for source in described]
    return described | {
        effort: "" for effort in economics_tables.efforts(table) if new_name(effort) not in names
    }


def _from_text(table: Item, declared: Declarations) -> Model:
    hint = 'Add equations = "x\' = r x (1 - x/K)", or file = "model.ode", or from = "model".'
    equations = table.require("equations", hint)
    if not equations.each():
        raise equations.error("this is empty", hint)
    return parse_model([item.source() for item in equations.each()], **declared)


def path_of(file: Item, folder: Path) -> Path:
    return Path(os.path.normpath(folder / file.source().text.strip().replace("\\", "/")))


def _from_file(item: Item, folder: Path, declared: Declarations) -> Model:
    path = path_of(item, folder)
    if path.suffix.lower() == ".toml":
        raise item.error(
            "`file` names a file of equations, not a derivation", "Use a .tex, .ode, .xml, .txt or code file."
        )
    with opening(item):
        return read_model(path, **declared)


@contextmanager
def opening(file: Item) -> Iterator[None]:
    """A file that cannot be read at all is blamed on the key that names it."""
    try:
        yield
    except InputError as error:
        if error.place and not error.place.line:
            raise file.error(f"{error.place}: {error.message}", error.hint) from None
        raise

"""The `[model]` and `[models.NAME]` tables, each read after the one that it is made from."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from symfish.derivation import claim_tables, control_tables, made, stated
from symfish.derivation.derivation import MAIN, Entry
from symfish.derivation.economics_tables import with_economics
from symfish.derivation.item import Item
from symfish.language.parsing import read_signature
from symfish.model import FrozenMap

_HINTS = {
    **dict.fromkeys(claim_tables.CLAIM_KEYS, "It belongs to a claim: is a line [[claim]] missing above it?"),
    **dict.fromkeys(
        ("note", "authors", "source", "extraction"), "It goes at the top of the file, or in a claim."
    ),
    "variables": "The left sides of the equations name the states.",
    **dict.fromkeys(("ode", "odes", "system"), "Did you mean equations?"),
    **dict.fromkeys(("params", "pars"), "Did you mean parameters?"),
    "positive": "Parameters are > 0 unless `real` or `nonnegative` lists them; for a state use `assume`.",
    "assumptions": "Did you mean assume?",
    "definitions": "Did you mean define?",
    **dict.fromkeys(("infectious", "invading", "disease"), "Did you mean infected?"),
}


def read_entries(root: Item, folder: Path, fixed: Sequence[Item] = ()) -> Mapping[str, Entry]:
    """Every model. Parameters that `fixed` names are replaced by their values in each model that has them."""
    tables = {MAIN: root.require(MAIN, "Add a [model] with its `equations`.")}
    for table in root.table("models"):
        name = table.label.text
        if _as_file(name) in map(_as_file, tables) or not re.fullmatch(
            r"[A-Za-z0-9][A-Za-z0-9_-]{0,59}", name
        ):
            hint = (
                f'Use letters, digits, - and _, and not "{MAIN}" or another model\'s name in other capitals.'
            )
            raise table.error(f"{name} cannot be the name of a further model", hint)
        tables[name] = table.expect("table", hint="Head each further model [models.NAME].")
    general: dict[str, Entry] = {}
    for name in tables:
        for missing in _lineage(name, tables, general):
            general[missing] = _entry(missing, tables, general, folder)
    return FrozenMap({name: _finished(name, tables, general, fixed) for name in general})


def _as_file(name: str) -> str:
    return name.lower().replace("-", "_")


def _parent(name: str, tables: Mapping[str, Item]) -> str | None:
    source = tables[name].expect("table", hint="Head the main model [model], with one bracket.").get("from")
    return source.word(tables, "model") if source else None


def _lineage(name: str, tables: Mapping[str, Item], done: Mapping[str, Entry]) -> list[str]:
    """The model and those of its ancestors that are not yet read, the eldest first."""
    line: list[str] = []
    current: str | None = name
    while current is not None and current not in done:
        if current in line:
            circle = " from ".join([*line[line.index(current) :], current])
            raise (
                tables[current]
                .entries["from"]
                .error(f"this model is made from itself: {circle}", "Write one out.")
            )
        line.append(current)
        current = _parent(current, tables)
    return line[::-1]


def _entry(name: str, tables: Mapping[str, Item], done: Mapping[str, Entry], folder: Path) -> Entry:
    table = control_tables.without(tables[name], _late_definitions(name, tables))
    if (parent := _parent(name, tables)) is None:
        needs_parent = 'It makes one model from another: put it in a [models.NAME] with from = "model".'
        table.only(stated.MODEL_KEYS, "a model", dict.fromkeys(made.MADE_KEYS, needs_parent) | _HINTS)
        declared = "parameters" in table.entries or table.text("file").lower().endswith(stated.DECLARING)
        entry = Entry(name, stated.stated_model(table, folder), inferred=not declared)
    else:
        table.only(
            made.MADE_KEYS,
            "a made model",
            dict.fromkeys(stated.MODEL_KEYS, "Remove it, or remove `from`.") | _HINTS,
        )
        with table.blamed():
            entry = made.made_entry(Entry(name, done[parent].model, parent=parent), table)
    defined = tuple(read_signature(head).name for head in table.pairs("define"))
    model = stated.with_infection(stated.with_described_states(entry.model, table), table)
    entry = replace(entry, analyse=table.flag("analyse", default=True))
    return replace(entry, model=model, title=table.text("title"), defined=defined, place=table.place)


def _finished(
    name: str, tables: Mapping[str, Item], general: Mapping[str, Entry], fixed: Sequence[Item]
) -> Entry:
    fishery, game, control = (_inherited(key, name, tables) for key in ("fishery", "game", "control"))
    entry = with_economics(made.with_fixed_parameters(general[name], fixed), fishery, game)
    if control is None:
        return entry
    settings = [
        p
        for each in (entry, *map(general.__getitem__, _lineage(name, tables, {})))
        for p in each.substitutions
    ]
    return control_tables.with_control(entry, control, _late_definitions(name, tables), settings)


def _late_definitions(name: str, tables: Mapping[str, Item]) -> list[Item]:
    """Those that need the model's control problem, of the model and of the ancestors that share it."""
    if (control := _inherited("control", name, tables)) is None:
        return []
    sharing = (each for each in _lineage(name, tables, {}) if _inherited("control", each, tables) is control)
    return control_tables.late_definitions(control, [tables[each] for each in sharing])


def _inherited(key: str, name: str, tables: Mapping[str, Item]) -> Item | None:
    """The model's own economics, or else its parent's if no reduction lies between them."""
    table, parent = tables[name], _parent(name, tables)
    if key in table.entries or parent is None or table.entries.keys() & set(made.REDUCTIONS):
        return table.get(key)
    return _inherited(key, parent, tables)

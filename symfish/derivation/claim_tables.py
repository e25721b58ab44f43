"""The `[[claim]]` tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import get_args

from symfish.derivation.claim import Claim, Impact, Verdict
from symfish.derivation.derivation import MAIN, Entry
from symfish.derivation.item import Item
from symfish.derivation.scope import Scope, new_name
from symfish.language import tree
from symfish.language.source import join
from symfish.language.tree import Parsed

CLAIM_KEYS: tuple[str, ...] = (
    *("id", "where", "note", "model", "given", "says", "exists"),
    *("fix", "expect", "let", "define", "extraction", "impact", "lyapunov"),
)
_HINTS = {
    **dict.fromkeys(("statement", "claim", "formula", "say"), "Did you mean says?"),
    **dict.fromkeys(("assume", "if", "when", "hypotheses"), "Did you mean given?"),
    **dict.fromkeys(("name", "label"), "Did you mean id?"),
    "verdict": "Did you mean expect?",
    "title": "Keys of the whole file go at its top, before any [heading].",
}


def read_claims(tables: Sequence[Item], entries: Mapping[str, Entry]) -> tuple[Claim, ...]:
    ids = unique_ids(tables, "claim")
    return tuple(_claim(table, id, entries) for table, id in zip(tables, ids, strict=True))


def unique_ids(tables: Sequence[Item], kind: str) -> list[str]:
    """Each table's `id`, or else one from its position."""
    named: dict[str, Item] = {}
    for table in tables:
        if item := table.expect("table", hint=f"Head each one [[{kind}]].").get("id"):
            id = item.source().text.strip()
            if id in named:
                raise item.error(
                    f"the id {id} is used twice, first at {named[id].place}", "Rename one of them."
                )
            named[id] = item
    ids = []
    for number, table in enumerate(tables, 1):
        default = f"{kind}-{number}"
        while default in named:
            default += "a"
        ids.append(table.text("id", default))
    return ids


def model_name(table: Item, entries: Mapping[str, Entry]) -> str:
    item = table.get("model")
    return item.word(entries, "model") if item else MAIN


def _claim(table: Item, id: str, entries: Mapping[str, Entry]) -> Claim:
    stated = _stated(table.only(CLAIM_KEYS, "a claim", _HINTS))
    claim, scope = claim_about(table, entries)
    statement = _statement(stated, scope)
    place = statement.source.place(statement.tree.span) if statement else table.place
    return replace(claim, id=id, statement=statement, exists="exists" in table.entries, place=place)


def claim_about(table: Item, entries: Mapping[str, Entry]) -> tuple[Claim, Scope]:
    """All of a claim but its id and its statement, and the names that the statement may use."""
    name = model_name(table, entries)
    scope, variables = _with_variables(table, entries[name])
    definitions = scope.definitions(table.pairs("define"))
    scope = scope.defining(definitions)
    claim = Claim(
        "",
        None,
        given=_statement(table.get("given"), scope),
        model=name,
        variables=variables,
        definitions=definitions,
        fix=_statement(table.get("fix"), scope),
        expect=item.word(get_args(Verdict), "verdict") if (item := table.get("expect")) else None,
        where=table.text("where"),
        note=table.text("note"),
        extraction=table.flag("extraction"),
        impact=item.word(get_args(Impact), "impact") if (item := table.get("impact")) else None,
        place=table.place,
        lyapunov=scope.written_formula(item) if (item := table.get("lyapunov")) else None,
    )
    return claim, scope


def _stated(table: Item) -> Item | None:
    says, exists = table.get("says"), table.get("exists")
    if says and exists:
        raise exists.error("a claim has `says` or `exists`, not both", "Make two claims.")
    if not (says or exists) and (not table.text("note") or table.get("given") or table.get("fix")):
        hint = 'Add says = "..." or exists = "...". A claim that cannot be checked has only a `note`.'
        raise table.error("this claim states nothing", hint)
    return says or exists


def _with_variables(table: Item, entry: Entry) -> tuple[Scope, tuple[str, ...]]:
    scope = Scope.of(entry.model).steered(entry)
    variables: list[str] = []
    for item in table.members("let"):
        name = new_name(item.source()).name
        if name in scope.vocabulary.known or name in variables:
            raise item.error(f"{name} has a meaning already", "`let` brings in new names; choose another.")
        variables.append(name)
    return Scope.of(scope.model, variables).timed().steered(entry), tuple(variables)


def _statement(item: Item | None, scope: Scope) -> Parsed | None:
    """A statement, or a list of statements that all hold."""
    if item and item.kind == "list" and not item.items:
        raise item.error("this is empty", "Fill it in, or remove it.")
    return conjunction([scope.statement(part) for part in item.each()]) if item else None


def conjunction(parts: Sequence[Parsed]) -> Parsed:
    """The statement that all the parts hold."""
    if len(parts) == 1:
        return parts[0]
    separator = ", "
    operands: list[tree.Node] = []
    offset = 0
    for part in parts:
        node = _shifted(part.tree, offset)
        if isinstance(node, tree.Logic):
            operands += node.operands if node.operator == "and" else [tree.Group(node, span=node.span)]
        else:
            operands.append(node)
        offset += len(part.source.text) + len(separator)
    source = join([part.source for part in parts], separator)
    return Parsed(
        tree.Logic("and", tuple(operands), span=(operands[0].span[0], operands[-1].span[1])), source
    )


def _shifted(node: tree.Node, offset: int) -> tree.Node:
    if not offset:
        return node
    moved = tree.map_children(node, lambda child: _shifted(child, offset))
    return replace(moved, span=(node.span[0] + offset, node.span[1] + offset))

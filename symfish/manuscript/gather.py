"""A manuscript's marks, gathered into the tables of a derivation file."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from symfish.derivation import MAIN, Item
from symfish.errors import InputError
from symfish.language.parsing import read_signature
from symfish.language.source import Source
from symfish.manuscript.display_statements import pieces_of, within
from symfish.manuscript.marks import ECONOMICS, MARK_KEYS, Clause, clauses_of
from symfish.manuscript.objective import objective_items
from symfish.manuscript.paper import Paper, Stretch, display_after, displays_beside
from symfish.readers import Prose, expand_macros, has_ode, latex_rows


@dataclass(frozen=True)
class Assertion:
    """A claim's keys, and the display that it is about, if it does not say its statement itself."""

    table: Item
    body: Source | None = None
    exists: bool = False
    defining: bool = False
    """The display is a definition, and only the links after a chain's first are claims."""


@dataclass
class MarkedContent:
    """What the marks say, with the models as `root` holds them in a derivation file."""

    root: Item
    assertions: list[Assertion] = field(default_factory=list)


def gather_marks(paper: Paper) -> MarkedContent:
    marks = [(mark, stretch) for stretch in paper.stretches for mark in stretch.marks]
    gatherer = _Gatherer(paper, marks[0][0])
    for mark, stretch in marks:
        gatherer.take(mark, stretch)
    if not gatherer.tables[MAIN].entries.keys() & {"equations", "from"}:
        hint = (
            "Put % symfish: model above its equations. If this file is a part of a paper, name the main file."
        )
        raise marks[0][0].error(
            "the manuscript has marks, but none marks a model", (0, len(marks[0][0].text)), hint
        )
    gatherer.define_from_prose()
    return gatherer.marked


class _Gatherer:
    def __init__(self, paper: Paper, first: Source) -> None:
        self.paper = paper
        self.marked = MarkedContent(Item("table", first))
        self.tables = {MAIN: self.marked.root.add(Item("table", first, first))}
        self.marked.root.entries = {MAIN: self.tables[MAIN], "models": Item("table", first)}
        self.current = MAIN
        self.main_name = MAIN
        self.taken: dict[tuple[str, int], Source] = {}
        self.systems: dict[str, list[Source]] = {}
        """The displays that hold each model's equations."""

    def take(self, mark: Source, stretch: Stretch) -> None:
        head, *others = clauses_of(mark)
        match head.key.text:
            case "title":
                self.marked.root.add(head.item(self.paper.macros))
            case "use":
                self.current = self.named(head.item(self.paper.macros))
            case "claim" | "exists":
                self.claim(head, others, mark, stretch)
            case word if word in ECONOMICS:
                table = self.tables[self.current]
                part = table.get(head.key.text) or table.add(Item("table", head.key, head.key))
                for clause in others:
                    if clause.key.text.startswith(("maximi", "minimi")) and not clause.rest.text:
                        body = expand_macros(self.displays(mark, stretch)[0], self.paper.macros)
                        for item in objective_items(clause.key, body):
                            _merge(part, item, item.label.text)
                    else:
                        self.add_all(part, [clause])
            case "model":
                self.model(head, others, mark, stretch)
            case _:
                self.about_model([head, *others], mark, stretch)

    def model(self, head: Clause, others: list[Clause], mark: Source, stretch: Stretch) -> None:
        """The first model is the main one, whatever it is called. A second mark of a model adds equations."""
        if head.rest.text and len(self.tables) == 1 and "equations" not in self.tables[MAIN].entries:
            self.main_name = head.rest.text
        self.current = MAIN if head.rest.text in ("", MAIN, self.main_name) else head.rest.text
        if self.current not in self.tables:
            self.tables[self.current] = self.marked.root.entries["models"].add(
                Item("table", head.rest, head.rest)
            )
        table = self.tables[self.current]
        if not any(clause.key.text == "from" for clause in others):
            bodies = self.displays(mark, stretch, system=True)
            self.systems.setdefault(self.current, []).extend(bodies)
            items = [Item.of(within(expand_macros(body, self.paper.macros), "\\[", "\\]")) for body in bodies]
            _merge(table, Item("list", head.key, items=items), "equations")
        elif not head.rest.text:
            raise mark.error(
                "a made model needs a name", (0, len("model")), "Write model reduced from model; ..."
            )
        self.about_model(others, mark, stretch)

    def define_from_prose(self) -> None:
        """A name that no mark speaks of, and that the text gives a formula in the states, is no constant."""
        macros = self.paper.macros
        systems = {name: s for name, s in self.systems.items() if not self.tables[name].get("parameters")}
        prose = Prose([stretch.text for stretch in self.paper.stretches] if systems else [], macros)
        for name, bodies in systems.items():
            table = self.tables[name]
            try:
                rows = [row for body in bodies for row in latex_rows(body, macros)]
                found = prose.definitions(rows, bodies, _settled(table), marked=True)
            except InputError:
                # Reading the model reports it.
                continue
            for row in found.items:
                table.entries["equations"].items.append(
                    Item.of(within(row.source.slice(*row.span), "\\[", "\\]"))
                )
                self.paper.warnings.append(
                    f"{row.source.place(row.span)}: this unmarked definition is part of the model."
                )
            hint = "Mark its definition with `define`, or list the `parameters`."
            self.paper.warnings += [f"{doubt.place}: {doubt.message}. {hint}" for doubt in found.doubts]

    def about_model(self, clauses: list[Clause], mark: Source, stretch: Stretch) -> None:
        table = self.tables[self.current]
        for clause in clauses:
            word = clause.key.text
            if word == "from":
                _merge(table, self.model_item(clause), word)
            elif word in ("define", "assume", "values", "initial") and clause.rest.text in ("", "inline"):
                for body in self.displays(mark, stretch, inline=bool(clause.rest.text)):
                    self.displayed(clause, body)
            else:
                self.add_all(table, [clause])

    def displayed(self, clause: Clause, body: Source) -> None:
        """A key whose content is the next display."""
        key, table = clause.key, self.tables[self.current]
        pieces = pieces_of(body, self.paper.macros)
        if conditional := next((piece for piece in pieces if piece.condition), None):
            hint = "Give the condition its own `assume` mark."
            raise conditional.row.error(f"`{key.text}` takes no condition", conditional.span, hint)
        if key.text == "assume":
            _merge(table, Item("list", key, key, items=[Item.of(within(p.source)) for p in pieces]), key.text)
            return
        for piece in pieces:
            sides = piece.sides()
            if len(sides) < 2:
                raise piece.row.error("a name, = and a formula are needed here", piece.span)
            pairs = [(sides[0], sides[1])] if key.text == "define" else [(s, sides[-1]) for s in sides[:-1]]
            for name, value in pairs:
                name = name.slice(0, len(name.text.removesuffix("(0)"))) if key.text == "initial" else name
                _merge(
                    table,
                    Item("table", key, key, entries={name.text: Item.of(within(value), name)}),
                    key.text,
                )
        if key.text == "define" and any(len(piece.sides()) > 2 for piece in pieces):
            about = Item("table", key, entries={"model": Item.of(Source(self.current))})
            self.marked.assertions.append(Assertion(about, body, defining=True))

    def claim(self, head: Clause, others: list[Clause], mark: Source, stretch: Stretch) -> None:
        table = Item("table", head.key)
        self.add_all(table, [clause for clause in others if clause.key.text != "model"])
        about = next((clause for clause in others if clause.key.text == "model"), None)
        table.entries["model"] = self.model_item(about) if about else Item.of(Source(self.current))
        inline = table.only(MARK_KEYS, "a claim").entries.pop("inline", None)
        bodies: Sequence[Source | None]
        bodies = [None] if "says" in table.entries else self.displays(mark, stretch, inline=bool(inline))
        if len(bodies) > 1 and (
            head.key.text == "exists" or table.get("fix") or len(table.members("expect")) > 1
        ):
            hint = "Give each display in the subequations a mark of its own."
            raise mark.error(f"this mark needs one display, and has {len(bodies)}", (0, len(mark.text)), hint)
        self.marked.assertions += [Assertion(table, body, head.key.text == "exists") for body in bodies]

    def model_item(self, clause: Clause) -> Item:
        """The name of a model, with the main one called as a derivation file calls it."""
        item = clause.item(self.paper.macros)
        return (
            Item.of(item.content.edited([((0, len(self.main_name)), MAIN)]), item.key)
            if item.content.text == self.main_name
            else item
        )

    def named(self, item: Item) -> str:
        name = item.word(list(dict.fromkeys([self.main_name, *self.tables])), "model")
        return MAIN if name == self.main_name else name

    def add_all(self, table: Item, clauses: list[Clause]) -> None:
        for clause in clauses:
            _merge(table, clause.item(self.paper.macros), clause.key.text)

    def displays(
        self, mark: Source, stretch: Stretch, inline: bool = False, system: bool = False
    ) -> list[Source]:
        """The next display, the rest of its `subequations`, and a `system`'s equations straight after."""
        first = display_after(mark, stretch, inline)
        body = first.body
        if not body.text.strip():
            raise mark.error("the display after this mark is empty", (0, len(mark.text)))
        if (earlier := self.taken.setdefault((body.file, body.offsets[0]), mark)) != mark:
            hint = f"The next display belongs to the mark on line {mark.place().line}."
            raise earlier.error("no display follows this mark", (0, len(earlier.text)), hint)
        more = takewhile(
            lambda pair: pair[1] or (system and has_ode(expand_macros(pair[0].body, self.paper.macros))),
            () if inline else displays_beside(first, mark, stretch),
        )
        return [body, *(display.body for display, _ in more)]


def _settled(table: Item) -> set[str]:
    """The names to which a model's marks give a role."""
    parts = [part for key in ("define", "values", "real", "nonnegative") if (part := table.get(key))]
    if control := table.get("control"):
        parts += filter(None, [control.get("controls")])
    written = [
        *(key for part in parts for key in part.entries),
        *(i.content.text for p in parts for i in p.items),
    ]
    return {read_signature(name).name for name in written}


def _merge(table: Item, item: Item, key: str) -> None:
    """Tables, lists and conditions that are given in several marks add up."""
    if item.kind == "text" and key in ("assume", "given"):
        item = Item("list", item.at, item.key, items=[item])
    found = table.entries.setdefault(key, item)
    if found is item:
        return
    repeated = next((entry for name, entry in item.entries.items() if name in found.entries), None)
    if repeated or found.kind != item.kind or item.kind not in ("list", "table"):
        raise (repeated or item).error(
            f"{(repeated or item).label.text} is given twice", "Remove one of them."
        )
    found.items += item.items
    found.entries |= item.entries

"""What is known at a place in the paper: its systems, its names, and what the passage is about."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from symfish.audit import bare
from symfish.effort_limits import MAX_TRIED_SYSTEMS
from symfish.errors import Place
from symfish.language.source import Source
from symfish.language.tree import Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import NoValueError
from symfish.manuscript.recognition.names import Meanings, Statement, alias_of, value_sets
from symfish.manuscript.recognition.systems import System, Unread, variants
from symfish.manuscript.recognition.text import SLOT, Chain, Formula, Parsed, RunningText, Sentence, Side
from symfish.manuscript.recognition.trying.proposals import Proposal, Stating
from symfish.manuscript.recognition.trying.readings import Reading, Readings
from symfish.readers import EQUATION_LABEL

_MACRO = re.compile(r"\\[A-Za-z]+(?:\{(?:[^{}]|\{[^{}]*\})*\})*")


@dataclass(frozen=True)
class Point:
    """An equilibrium that the paper has spoken of."""

    system: System
    zeros: frozenset[str]
    coordinates: Statement | None = None
    """If it has a formula for each."""
    is_sound: bool = True


@dataclass(frozen=True)
class Printed:
    """The last square matrix of the paper, of which the next eigenvalues may be."""

    chain: Chain
    system: System
    square: Node
    size: int


@dataclass
class Context:
    text: RunningText
    chains: Sequence[Chain]
    systems: list[System]
    unread: Sequence[Unread]
    proposals: list[Proposal] = field(default_factory=list)
    points: dict[str, Point] = field(default_factory=dict)
    slips: dict[str, Place] = field(default_factory=dict)
    """Where each kind of slip was first blamed."""
    current: System | None = None
    focus: tuple[frozenset[str], int] | None = None
    """The zeros of the equilibrium that was last spoken of, and the number of that sentence."""
    matrix: Printed | None = None
    parsed: dict[int, Parsed] = field(default_factory=dict)
    """The sentences that have been taken apart, by number."""
    identities: set[Chain] = field(default_factory=set)
    """Those that hold under some reading, and so assume nothing."""

    sets: set[Formula] = field(default_factory=set)
    """Those that have been read whole, as a set."""

    settled: set[Chain] = field(default_factory=set)
    """Those that have been dealt with ahead of their turn."""
    confirmed: set[System] = field(default_factory=set)
    """Those whose reading is borne out by some formula for an equilibrium or the Jacobian."""

    def __post_init__(self) -> None:
        self.meanings = Meanings(self.chains, self.systems)
        self.readings = cache(Readings)
        self.values = value_sets(self.text, self.chains, {name for s in self.systems for name in s.names})
        self.variants = cache(self._variants)
        self.used: dict[str, System] = {system.name: system for system in self.systems}
        self.in_sentence: dict[int, list[Chain]] = {}
        for chain in self.chains:
            self.in_sentence.setdefault(chain.formula.sentence.number, []).append(chain)

    def _variants(self, system: System) -> list[System]:
        found = list(variants(system))
        for letter, variant in zip("abcdefghij", found, strict=False):
            variant.name = f"{system.name}-{letter}"
            self.used[variant.name] = variant
        return found

    def ranked(self, sentence: Sentence) -> list[System]:
        """The systems, by how likely it is that the sentence is about each."""
        slots = [
            slot for earlier in self.text.sentences[: sentence.number + 1] for slot in earlier.slots[-1:]
        ]
        here = slots[-1] if slots else 0

        def remoteness(system: System) -> tuple[bool, bool, bool, int]:
            labels = {
                label.strip()
                for f in system.formulas
                for label in EQUATION_LABEL.findall(f.body.text + f.sentence.source)
            }
            gap = here - system.formulas[0].number
            return labels.isdisjoint(sentence.references), system is not self.current, gap < 0, abs(gap)

        return sorted(self.systems, key=remoteness)

    def about(self, chain: Chain, sides: Sequence[Side | Node]) -> list[System]:
        """Those whose names fit the sides best. NoValueError if they cannot be read."""
        misfits: dict[System, tuple[int, bool, bool]] = {}
        ranked = self.ranked(chain.formula.sentence)
        error = NoValueError("it is a part of the system")
        for system in ranked:
            if chain.formula not in system.formulas or chain.sides[2:]:
                try:
                    statement = self.meanings.statement(sides, chain, system)
                except NoValueError as cause:
                    error = cause
                    continue
                written = {name for side in statement.sides for name in trees.names(side)}
                strangers = len(statement.strangers & written - self.meanings.misprints.keys())
                strangers += len(statement.strangers - written) > 1
                # A name of the passage's own system is no abbreviation in another.
                borrows = any(
                    name in ranked[0].names or alias_of(name, ranked[0])
                    for name in statement.meanings
                    if name in written
                )
                borrows &= system is not ranked[0]
                misfits[system] = strangers, system.start > chain.formula.number, borrows
        if not misfits:
            raise error
        return [system for system, count in misfits.items() if count == min(misfits.values())][
            :MAX_TRIED_SYSTEMS
        ]

    def tree_of(self, chain: Chain, side: Side) -> Node | None:
        """As it is written, in the system that it fits best; None if it cannot be read."""
        try:
            return bare(self.meanings.tree_of(side, chain, self.about(chain, [side])[0]).tree)
        except NoValueError:
            return None

    def owners(self, chain: Chain) -> list[System]:
        """The systems to which its first name may belong: those that the rest of it fits."""
        try:
            return [*self.about(chain, chain.sides[1:2]), *self.ranked(chain.formula.sentence)[:1]]
        except NoValueError:
            return list(self.systems)

    def with_variants(self, systems: Sequence[System]) -> Iterator[System]:
        yield from systems
        yield from (
            variant for system in systems[:2] if not system.parent for variant in self.variants(system)
        )

    def in_order(self, readings: Sequence[Reading]) -> list[Reading]:
        return sorted(
            readings, key=lambda r: not (self.focus and r.is_equilibrium and r.zeros == self.focus[0])
        )

    def focused(self, chain: Chain, within: int = 8) -> frozenset[str] | None:
        """The zeros of the equilibrium that one of the last few sentences spoke of."""
        is_recent = self.focus and chain.formula.sentence.number - self.focus[1] <= within
        return self.focus[0] if self.focus and is_recent else None

    def turn_to(self, system: System, reading: Reading | None, chain: Chain) -> None:
        self.current = system.parent or system
        self.confirmed |= {system, self.current}
        if reading and reading.is_equilibrium:
            self.focus = reading.zeros, chain.formula.sentence.number

    def may_accuse(self, chain: Chain, system: System) -> bool:
        """Not if the passage may be about equations that were not read."""
        here = chain.formula
        last = max((s.start for s in self.systems if s.start <= here.number), default=None)
        if system.is_doubtful or last is None or self.words_near(chain, _APPROXIMATE, 1):
            return False
        for other in (u for u in self.unread if u.formula.number <= here.number):
            is_rival = len(other.states) >= len(system.states) and not set(other.states).isdisjoint(
                system.states
            )
            is_near = other.formula.sentence.section == here.sentence.section and len(other.states) != 1
            if other.formula.number > last and ((is_rival and len(other.states) > 1) or is_near):
                return False
        return True

    def words_near(self, chain: Chain, pattern: re.Pattern[str], back: int) -> bool:
        """Whether they are in its sentence, or in so many before it."""
        at = chain.formula.sentence.number
        return any(
            pattern.search(sentence.words) for sentence in self.text.sentences[max(0, at - back) : at + 1]
        )

    def strays(self, system: System) -> set[str]:
        """Its parameters that the paper has only in its rates, if it speaks of nearly all the others."""
        rows = (chain for chain in self.chains if chain.relations and chain.sides[0].derivative_of)
        elsewhere = {name for chain in set(self.chains) - set(rows) for name in chain.names}
        found = set(system.stated.parameters) - elsewhere
        return found if 5 * len(found) <= len(system.stated.parameters) else set()

    def mend(self, system: System, misprint: str, name: str) -> None:
        """The rest of the paper is about the system with the name in the misprint's place."""
        stated = system.stated.renamed(misprint, name)
        change = f"with `{misprint}` read as `{name}`"
        mended = replace(
            system, stated=stated, model=stated.model(), name=f"{system.name}-mended", change=change
        )
        self.systems[self.systems.index(system)] = self.used[mended.name] = self.current = mended

    def is_row(self, chain: Chain) -> bool:
        return bool(chain.relations) and any(chain.formula in system.formulas for system in self.systems)

    def first_of(self, formula: Formula) -> Chain:
        return next(chain for chain in self.in_sentence[formula.sentence.number] if chain.formula is formula)

    def quoted(self, sentence: Sentence) -> str:
        return SLOT.sub(
            lambda slot: f"${as_typed(body := self.text.formulas[int(slot[1])].body, 0, len(body.text))}$",
            sentence.words,
        )

    def propose(self, stating: Stating, chain: Chain, place: Place | None = None) -> None:
        self.proposals.append(stating.proposal(place or chain.place, printed(chain)))

    def leave(self, chain: Chain, reason: str, place: Place | None = None) -> None:
        self.proposals.append(Proposal(place or chain.place, printed(chain), note=reason))


_APPROXIMATE = re.compile(
    r"approximat|aproxim|Taylor|expansion|leading.order|first.order|neglect|negligible|asymptotics", re.I
)


def printed(chain: Chain) -> str:
    """As it stands in the file, with the author's macros."""
    row, last = (
        (chain.sides[-1].row, chain.sides[-1].span[1])
        if chain.sides
        else (chain.row or chain.formula.body, None)
    )
    first = next((side.span[0] for side in chain.sides if side.row is row), 0)
    return as_typed(row, first, len(row.text) if last is None else last)


def as_typed(row: Source, start: int, end: int) -> str:
    """What a macro expands to points at its name, so the text ends where the next thing begins."""
    if not row.offsets[start:end]:
        return ""
    latest = max(row.offsets[start:end])
    following = min((offset for offset in row.offsets[end:] if offset > latest), default=None)
    if following is None:
        rest = _MACRO.match(row.document, latest)
        following = rest.end() if rest else latest + 1
    text = re.sub(
        r"(?<!\\)%.*|\\label\s*\{[^{}]*\}|\\(?:nonumber|notag)\b",
        "",
        row.document[min(row.offsets[start:end]) : following],
    )
    return " ".join(text.replace("&", " &").replace(" &=", " =").split())

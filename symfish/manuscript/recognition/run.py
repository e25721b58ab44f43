"""A manuscript recognised under a time limit. What was read by then is kept."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from symfish._cache import recall, remember
from symfish._progress import Progress
from symfish._workers import result_of, run_all
from symfish.derivation import MAIN
from symfish.errors import Place
from symfish.language.printing import plain
from symfish.manuscript.paper import Paper
from symfish.manuscript.recognition.reader import read_sentences
from symfish.manuscript.recognition.systems import Stated, System, find_systems
from symfish.manuscript.recognition.text import Chain, RunningText, chains_of
from symfish.manuscript.recognition.trying import Context, Proposal
from symfish.readers import names_in
from symfish.time_limits import MANUSCRIPT_TIMEOUT

_SECONDS_BETWEEN_SNAPSHOTS = 0.5


@dataclass(frozen=True)
class FoundSystem:
    name: str
    stated: Stated
    place: Place
    notes: Sequence[str]
    displayed: frozenset[str]
    """Its states, with those that were left out."""
    is_variant: bool = False
    values: dict[str, str] = field(default_factory=dict)
    """The paper's first numbers for all its parameters, if it has such."""


@dataclass(frozen=True)
class Recognition:
    systems: Sequence[FoundSystem]
    """The main one first."""
    unread: Sequence[tuple[Place, str]]
    """Equations of motion that are no system, each with the reason."""
    proposals: Sequence[Proposal] = ()
    progress: tuple[int, int] = (0, 0)
    """How many sentences have been read, of how many."""
    reached: Place | None = None
    """The last formula that was read, if the work ended before the paper did."""


def recognise_paper(paper: Paper, statements: bool = True, progress: Progress | None = None) -> Recognition:
    """Its systems, and unless they are not wanted its `statements`."""
    key = repr(
        [
            statements,
            *((s.text.file, s.text.text, s.text.document) for s in paper.stretches),
            paper.macros,
            paper.class_macros,
        ]
    )
    if isinstance(known := recall("manuscripts", key.encode()), Recognition):
        return known

    def watch(_: int, found: Recognition) -> None:
        if progress and statements:
            progress("Sentences", *found.progress)

    (outcome,) = run_all([partial(_recognised, paper, statements)], MANUSCRIPT_TIMEOUT, watch=watch)
    if outcome.status == "done":
        remember("manuscripts", key.encode(), outcome.value)
    return outcome.value or result_of(outcome, MANUSCRIPT_TIMEOUT, f"reading {paper.path}")


def _recognised(paper: Paper, statements: bool) -> Iterator[Recognition]:
    """Each is further on than the one before."""
    text = RunningText(paper)
    chains = chains_of(text.formulas)
    systems, unread = find_systems(text, chains)
    # One row alone beside a system that was read is a step of some proof, or a partial derivative.
    failures = [(u.formula.place, u.reason) for u in unread if len(u.states) != 1 or not systems]
    if not systems:
        yield Recognition((), failures)
        return
    main = _most_spoken_of(systems, chains)
    for number, system in enumerate(systems, 1):
        system.name = MAIN if system is main else f"system-{number}"
    context = Context(text, chains, list(systems), unread)

    def so_far(done: int) -> Recognition:
        claimed = {proposal.model for proposal in context.proposals}
        used = [s for s in context.used.values() if s is not main and (not s.change or s.name in claimed)]
        found = [_found(system, context) for system in (main, *used)]
        return Recognition(found, failures, list(context.proposals), (done, len(text.sentences)))

    if statements:
        yield replace(so_far(0), reached=text.formulas[0].place)
        last = time.monotonic()
        for sentence in read_sentences(context):
            if sentence.slots and time.monotonic() - last > _SECONDS_BETWEEN_SNAPSHOTS:
                yield replace(so_far(sentence.number), reached=text.formulas[sentence.slots[-1]].place)
                last = time.monotonic()
    yield so_far(len(text.sentences))


def _most_spoken_of(systems: Sequence[System], chains: Sequence[Chain]) -> System:
    """A paper often recalls a simpler model before its own, and ends with a variation on it."""
    votes: Counter[System] = Counter()
    for chain in (c for c in chains if c.relations and not any(c.formula in s.formulas for s in systems)):
        names = {name.removesuffix("_star") for side in chain.sides for name in names_in(side.tokens)}
        earlier = [system for system in systems if system.start < chain.formula.number]
        shared = [len(names & system.names) for system in earlier]
        votes.update(s for s, count in zip(earlier, shared, strict=True) if count == max(shared) > 1)
    return max(systems, key=lambda system: (votes[system] * min(len(system.states), 3), len(system.states)))


def _found(system: System, context: Context) -> FoundSystem:
    parameters = system.stated.parameters
    complete = (each.values for each in context.values if each.values.keys() >= set(parameters))
    values = {name: plain(value) for name, value in next(complete, {}).items() if name in parameters}
    notes = (
        [f"It is the system of line {system.place.line}, {system.change}."] if system.change else system.notes
    )
    displayed = frozenset([*system.states, *system.counters])
    return FoundSystem(
        system.name, system.stated, system.place, notes, displayed, bool(system.change), values
    )

"""A manuscript that has no marks as a derivation: its systems are models, and its formulas claims."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from symfish._progress import Progress
from symfish.derivation import (
    MAIN,
    Claim,
    Derivation,
    Entry,
    Item,
    Recognised,
    read_claims,
    with_fixed_parameters,
)
from symfish.errors import InputError, Place, SymfishError
from symfish.language.source import Source
from symfish.manuscript.display_statements import unused_id
from symfish.manuscript.paper import Paper
from symfish.manuscript.recognition import FoundSystem, Proposal, Recognition, recognise_paper
from symfish.model import FrozenMap, Model
from symfish.readers import Declarations, read_model, with_declarations


def unmarked_derivation(
    paper: Paper, fixed: Sequence[Item], with_claims: bool, progress: Progress | None
) -> Derivation:
    found = recognise_paper(paper, with_claims, progress)
    entries = _entries(paper, found)
    claims = tuple(_claims(found.proposals, entries, paper.path.parent))
    warnings = [f"{place}: these equations were not read as a system: {why}." for place, why in found.unread]
    if found.reached:
        warnings.append(
            f"{found.reached}: the reading stopped here, at its limit. What follows is unchecked."
        )
    return Derivation(
        paper.title or paper.path.stem,
        paper.path,
        FrozenMap({name: with_fixed_parameters(entry, fixed) for name, entry in entries.items()}),
        claims,
        files=tuple(paper.files),
        warnings=(*paper.warnings, *warnings),
    )


def _entries(paper: Paper, found: Recognition) -> dict[str, Entry]:
    """A file whose equations all make one system is read as a paste is, with the values beside them."""
    entries = {system.name: _entry(system) for system in found.systems}
    try:
        whole = read_model(paper.path)
    except InputError as error:
        if not entries:
            is_telling = error.place and error.place.line and "no differential equation" not in error.message
            if is_telling and not found.unread and not paper.files[1:]:
                raise
            raise _no_system(paper, found) from None
        return entries
    if not entries:
        if found.unread:
            raise _no_system(paper, found)
        return {MAIN: Entry(MAIN, whole, inferred=True, place=Place(str(paper.path)))}
    main = entries[MAIN]
    is_same = _content(whole) == _content(main.model)
    if is_same or (not found.proposals and {x.name for x in whole.states} == found.systems[0].displayed):
        entries[MAIN] = replace(
            main,
            model=whole.replace(notes=main.model.notes) if found.proposals else whole,
            inferred=not found.proposals,
        )
    return entries


def _content(model: Model) -> tuple[object, ...]:
    return model.equations, set(model.definitions), set(model.parameters)


def _no_system(paper: Paper, found: Recognition) -> InputError:
    hint = "Put % symfish: model above its equations, to be told what is in the way."
    if found.unread:
        place, reason = found.unread[0]
        return InputError(f"no system of ODEs could be read: {reason}", place, hint)
    missing = "".join(f" {warning}" for warning in paper.warnings[:3])
    return InputError("no system of ODEs was found", Place(str(paper.path)), hint + missing)


def _entry(system: FoundSystem) -> Entry:
    model = system.stated.model().replace(notes=system.notes)
    if (
        system.values
        and "0" not in system.values.values()
        and "-" not in "".join(v[0] for v in system.values.values())
    ):
        model = with_declarations(model, Declarations(values=system.values))
    title = f"The system of line {system.place.line}" * (system.name != MAIN and not system.is_variant)
    return Entry(system.name, model, title, analyse=system.name == MAIN, place=system.place)


def _claims(proposals: Sequence[Proposal], entries: Mapping[str, Entry], folder: Path) -> Iterator[Claim]:
    ids: set[str] = set()
    for proposal in {(p.place.file, p.place.line, p.says, p.given, p.note): p for p in proposals}.values():
        claim = Claim("", None, note=proposal.note)
        if proposal.says:
            try:
                (claim,) = read_claims([_table(proposal)], entries)
            except SymfishError as error:
                claim = Claim("", None, note=f"It could not be put as a claim: {error.message}.")
        file = Path(os.path.relpath(proposal.place.file, folder)).as_posix()
        reading = proposal.reading if claim.statement else ""
        origin = Recognised(file, proposal.printed, reading, proposal.may_refute, proposal.change)
        ids.add(id := unused_id(f"line-{proposal.place.line}", ids))
        yield replace(claim, id=id, place=proposal.place, recognised=origin)


def _table(proposal: Proposal) -> Item:
    def text(value: str, key: str) -> Item:
        return Item.of(Source(value), Source(key))

    texts = {"model": proposal.model, "given": proposal.given, "fix": proposal.fix}
    texts["exists" if proposal.exists else "says"] = proposal.says
    entries = {key: text(value, key) for key, value in texts.items() if value}
    entries["let"] = Item("list", Source("let"), items=[text(name, "let") for name in proposal.let])
    definitions = {head: text(body, head) for head, body in proposal.define.items()}
    entries["define"] = Item("table", Source("define"), entries=definitions)
    return Item("table", Source(""), entries=entries)

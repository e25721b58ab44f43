"""The text of a first derivation file, from equations, another program's file or an unmarked manuscript."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from symfish.audit import Audit
from symfish.derivation import MAIN, Claim, Derivation, Entry
from symfish.errors import Place
from symfish.language.evaluation import Definition
from symfish.language.printing import plain
from symfish.model import Model

_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?")
_CLAIM_EXAMPLE = """# State what you claim about the model, and run `symfish audit` on this file:
#
# [[claim]]
# given = "interior"
# says = "stable"
"""
_TO_CONFIRM = """\
# The claims below are the manuscript's formulas as symfish reads them. Mend a reading that is not the
# author's. One that has only a note was not understood: give it `says`, or delete it."""


@dataclass(frozen=True)
class Draft:
    text: str
    remarks: tuple[str, ...]


def pointing_to(manuscript: Path) -> str:
    return f"# Its marks state the models and claims.\nmanuscript = {_string(manuscript.as_posix())}\n"


def from_file(file: Path, model: Model) -> str:
    stated = f"file = {_string(file.name)}\n# Its states are {', '.join(s.name for s in model.states)}."
    return _joined(f"title = {_string(file.stem)}", f"[model]\n{stated}", _CLAIM_EXAMPLE)


def from_equations(title: str, equations: str, model: Model) -> str:
    return _joined(f"title = {_string(title)}", *_model_tables(equations, model), _CLAIM_EXAMPLE)


def from_paper(derivation: Derivation, audit: Audit) -> Draft:
    """The readings of an unmarked manuscript, as its audit leaves them."""
    text = _joined(
        f"title = {_string(derivation.title)}",
        *(table for entry in derivation.entries.values() for table in _system_tables(entry)),
        _TO_CONFIRM if audit.findings else _CLAIM_EXAMPLE,
        *(_claim(finding.claim) for finding in audit.findings),
    )
    drafted = sum(bool(finding.claim.statement) for finding in audit.findings)
    counts = f"Claims drafted: {drafted}. Statements left as notes: {len(audit.findings) - drafted}."
    return Draft(text, (*map(_summary, derivation.entries.values()), counts))


def _summary(entry: Entry) -> str:
    model = entry.model
    states, parameters = (", ".join(s.name for s in names) for names in (model.states, model.parameters))
    notes = "".join(f" {note.replace('`', '')}" for note in model.notes)
    names = f"States: {states}. Parameters: {parameters or 'none'}."
    return f"{entry.name}: the system at {entry.place}. {names}{notes}"


def _system_tables(entry: Entry) -> Iterator[str]:
    model, heading = entry.model, "model" if entry.name == MAIN else f"models.{entry.name}"
    rates = "".join(f"{state}' = {_text(rate)}\n" for state, rate in model.stated_rates.items())
    notes = [f"# {' '.join(note.replace('`', '').split())}" for note in (_where(entry.place), *model.notes)]
    yield "\n".join(
        [f"[{heading}]", *notes, f"equations = {_string(rates)}", *["analyse = false"] * (not entry.analyse)]
    )
    yield _table(f"{heading}.parameters", dict.fromkeys((p.name for p in model.parameters), ""))
    yield _table(f"{heading}.define", _definitions(model.definitions.values()))
    yield _table(f"{heading}.values", {p.name: plain(value) for p, value in model.values.items()})


def _text(definition: Definition) -> str:
    return plain(definition.written or definition.body)


def _definitions(definitions: Iterable[Definition]) -> dict[str, str]:
    return {
        d.name + f"({', '.join(a.name for a in d.arguments)})" * bool(d.arguments): _text(d)
        for d in definitions
    }


def _model_tables(equations: str, model: Model) -> Iterator[str]:
    yield f"[model]\nequations = {_string(equations.strip() + chr(10))}"
    if model.parameters:
        described = _table("model.parameters", dict.fromkeys((p.name for p in model.parameters), ""))
        yield f"# These were inferred. Check them, and describe each for the appendix.\n{described}"


def _claim(claim: Claim) -> str:
    assert claim.recognised is not None
    keys = {
        "id": claim.id,
        "where": f"{claim.recognised.file}, line {claim.place.line}",
        "note": claim.note or f"Read as: {claim.recognised.reading}.",
        "model": claim.model * (claim.model != MAIN and bool(claim.statement)),
        "given": plain(claim.given.tree) if claim.given else "",
        "exists" if claim.exists else "says": plain(claim.statement.tree) if claim.statement else "",
    }
    printed = "".join(c if c.isprintable() else " " for c in claim.recognised.printed)
    lines = ["[[claim]]", f"# {printed}", *(f"{key} = {_string(text)}" for key, text in keys.items() if text)]
    lines += [f"let = {json.dumps(claim.variables)}"] * bool(claim.variables)
    return "\n".join(filter(None, [*lines, _table("claim.define", _definitions(claim.definitions))]))


def _where(place: Place) -> str:
    return f"{Path(place.file).name}, line {place.line}"


def _table(name: str, entries: dict[str, str]) -> str:
    keys = (key if re.fullmatch(r"[A-Za-z0-9_]+", key) else _string(key) for key in entries)
    lines = [
        f"{key} = {value if _NUMBER.fullmatch(value) else _string(value)}"
        for key, value in zip(keys, entries.values(), strict=True)
    ]
    return "\n".join([f"[{name}]", *lines]) * bool(lines)


def _string(text: str) -> str:
    """A TOML string, in single quotes where that spares the backslashes."""
    literal = text.replace("\n", "").replace("\t", "").isprintable() and "'''" not in text
    if literal and ("\n" in text or ("\\" in text and "'" in text)):
        return "'''" + "\n" * ("\n" in text) + text + "'''"
    return f"'{text}'" if literal and "\\" in text else json.dumps(text, ensure_ascii=False)


def _joined(*blocks: str) -> str:
    return "\n\n".join(block.rstrip("\n") for block in blocks if block) + "\n"

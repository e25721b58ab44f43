"""Results as JSON. A formula is a string with explicit * and ^ that symfish reads back."""

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePath
from typing import Any, get_args

import sympy
from sympy import Expr, Symbol

from symfish.analysis.cycles import Cycle, Cycles
from symfish.analysis.results import (
    Bifurcations,
    Continuum,
    Diagram,
    Doubtful,
    Equilibria,
    Equilibrium,
    Regions,
    Step,
)
from symfish.audit import Audit, ExactPoint, Finding
from symfish.derivation import Derivation, Entry, Verdict
from symfish.language.printing import plain
from symfish.language.tree import Node, Parsed
from symfish.model import Model
from symfish.report.derivation_results import DerivationResults, ModelResults
from symfish.report.math import latex
from symfish.report.words import rounded_digits, shown_digits

Json = Any

_DOUBLE_DIGITS = 15
_HELD_ELSEWHERE = ("model", "parent", "game", "problem")


def as_json(result: object) -> Json:
    match result:
        case Model():
            return _model(result)
        case Entry():
            return _model(result.model) | {"inferred": result.inferred}
        case Derivation():
            return {"title": result.title, "models": {n: as_json(e) for n, e in result.entries.items()}}
        case DerivationResults():
            models = {found.entry.name: _model_results(found) for found in result.models}
            title = {"title": result.derivation.title}
            return title | (as_json(result.audit) if result.audit else {}) | {"models": models}
        case Audit():
            return {"title": result.title} | _audits([result])
        case list() | tuple() if all(isinstance(audit, Audit) for audit in result):
            return _audits(result)
        case Finding():
            return _finding(result)
        case Equilibria():
            return _equilibria(result)
        case Bifurcations():
            return _bifurcations(result)
        case Diagram():
            return _bifurcations(result.bifurcations) | {"branches": _Fields().of(result.branches)}
        case Regions():
            return _regions(result)
        case Cycles():
            return _cycles(result)
    model = getattr(result, "model", None)
    return _Fields(model).of(result) | ({"model": _model(model)} if model else {})


@dataclasses.dataclass(frozen=True)
class _Fields:
    """A symbolic result field by field, without the models that it refers to."""

    model: Model | None = None

    def of(self, value: Any) -> Json:
        if value is None or isinstance(value, bool | int | float):
            return value
        if isinstance(value, str):
            return _sentence(value)
        if isinstance(value, sympy.MatrixBase):
            return self.of(value.tolist())
        if isinstance(value, sympy.Float):
            return _number(value)
        if isinstance(value, sympy.Basic):
            return plain(value, self.model.parameters, self.model.states) if self.model else plain(value)
        if isinstance(value, Step):
            return {
                "method": value.method,
                "text": value.written(self.of),
                "formulas": self.of(value.formulas),
            }
        if isinstance(value, Mapping):
            return {str(key): self.of(item) for key, item in value.items()}
        if isinstance(value, tuple | list):
            named = value and all(
                isinstance(v, tuple) and len(v) == 2 and isinstance(v[0], Symbol) for v in value
            )
            return self.of(dict(value)) if named else [self.of(item) for item in value]
        names = [field.name for field in dataclasses.fields(value) if field.name not in _HELD_ELSEWHERE]
        return {name: self.of(getattr(value, name)) for name in names}


def _sentence(text: str) -> str:
    return text.replace("`", "")


def _number(value: Expr) -> float | str:
    """A double, or text for a formula and for what lies outside a double's range."""
    if not value.is_number:
        return plain(value)
    number = float(value)
    return (
        number
        if math.isfinite(number) and (number != 0 or value.is_zero)
        else rounded_digits(value.evalf(), 17)
    )


def _numbers(values: Mapping[Symbol, Expr]) -> Json:
    return {name.name: _number(value) for name, value in values.items()}


def _model(model: Model) -> Json:
    write = _Fields(model).of
    heads = {
        n: n + f"({', '.join(a.name for a in d.arguments)})" * bool(d.arguments)
        for n, d in model.definitions.items()
    }
    return {
        "states": write(model.states),
        "parameters": write(model.parameters),
        "equations": write(model.equations),
        "values": _numbers(model.values),
        "initial": _numbers(model.initial),
        "signs": write(model.signs),
        "assume": None if model.assume == sympy.true else write(model.assume),
        "define": {heads[n]: _statement(d.in_place) or write(d.body) for n, d in model.definitions.items()},
        "descriptions": {name.name: text for name, text in model.descriptions.items()},
        "time": write(model.time),
        "notes": write(model.notes),
        "infected": write(model.infected),
        "new_infections": write(model.new_infections),
    }


def _model_results(found: ModelResults) -> Json:
    entry = found.entry
    write = _Fields(entry.model).of
    steps = [{"kind": type(step).__name__.lower(), **write(step)} for step in entry.origin]
    return {
        "model": as_json(entry),
        "from": entry.parent,
        "set": write(entry.substitutions),
        "reductions": steps,
        "analysis": write(found.analysis),
        "survey": write(found.survey),
        "fishery": write(entry.fishery),
        "game": entry.game and write(entry.game) | (write(found.game) or {}),
        **({"control": write(entry.control) | (write(found.control) or {})} if entry.control else {}),
        "missing": write(found.missing),
    }


def _audits(audits: Sequence[Audit]) -> Json:
    """A model of a later file whose name is taken has that file's number after it."""
    models: dict[str, Json] = {}
    for number, audit in enumerate(audits, 1):
        for name, entry in audit.models.items():
            place = {"file": PurePath(entry.place.file).name, "line": entry.place.line}
            models[f"{name} ({number})" if name in models else name] = as_json(entry) | place
    findings = [finding for audit in audits for finding in audit.findings]
    return {
        "accepted": all(finding.accepted for finding in findings),
        "counts": {verdict: sum(f.verdict == verdict for f in findings) for verdict in get_args(Verdict)},
        "models": models,
        "claims": list(map(_finding, findings)),
    }


def _finding(finding: Finding) -> Json:
    claim, correction = finding.claim, finding.correction
    point, origin = finding.counterexample or finding.witness, claim.recognised
    return {
        "id": claim.id,
        "verdict": finding.verdict,
        "method": finding.method,
        "counterexample": _point(finding.counterexample),
        "correction": correction and correction.statement,
        "correction_latex": correction and latex(correction.tree),
        "replacements": [
            _Fields().of(new) | {"file": PurePath(new.file).name, "text": new.text}
            for new in finding.replacements
        ],
        "correction_kind": correction and correction.kind,
        "change": correction and _sentence(correction.summary),
        "witness": _point(finding.witness),
        "sides": [{"formula": plain(s.formula), "value": _statement(s.value)} for s in point.sides]
        if point
        else [],
        "reason": _sentence(finding.reason or claim.note * bool(origin)),
        "certificate": _statement(finding.certificate),
        "evidence": _sentence(finding.evidence),
        "caveat": _sentence(finding.caveat),
        "excluded": [plain(denominator) for denominator in finding.excluded],
        "fix_verdict": finding.fix_verdict,
        "accepted": finding.accepted,
        "expect": claim.expect,
        "model": claim.model,
        "given": _statement(claim.given),
        **({"says": None} if origin else {}),
        "exists" if claim.exists else "says": _statement(claim.statement),
        "reading": _sentence(origin.reading) if origin else "as stated" * bool(claim.statement),
        "printed": origin and origin.printed,
        "where": claim.where,
        "note": claim.note,
        "impact": claim.impact,
        "extraction": claim.extraction,
        "file": origin.file if origin else PurePath(claim.place.file).name,
        "line": claim.place.line,
    }


def _statement(value: Parsed | Node | Expr | None) -> str | None:
    return None if value is None else plain(value.tree if isinstance(value, Parsed) else value)


def _point(point: ExactPoint | None) -> Json:
    return point and {name.name: plain(value) for name, value in point.values}


def _status(result: Equilibria | Bifurcations | Regions) -> Json:
    return {
        "method": result.method,
        "values": _numbers(result.values),
        "notes": list(map(_sentence, result.notes)),
    }


def _long_digits(values: Mapping[Symbol, Expr]) -> Json:
    """The numbers as text, if they were asked for to more digits than a double has."""
    if all(shown_digits(value) <= _DOUBLE_DIGITS for value in values.values()):
        return {}
    return {
        "digits": {name.name: rounded_digits(value, shown_digits(value)) for name, value in values.items()}
    }


def _continua(continua: Iterable[Continuum]) -> Json:
    return [_Fields().of(continuum) | {"sample": _numbers(continuum.sample)} for continuum in continua]


def _doubtful(doubtful: Iterable[Doubtful]) -> Json:
    return [{"reason": d.reason, "samples": list(map(_numbers, d.samples)), "more": d.more} for d in doubtful]


def _equilibrium(point: Equilibrium) -> Json:
    parts = [value.as_real_imag() for value in point.eigenvalues]
    return {
        "state": _numbers(point.state),
        "exact": _Fields().of(point.exact),
        "stable": point.stable,
        "type": point.type,
        "eigenvalues": [
            {"real": _number(real), "imaginary": _number(imaginary)} for real, imaginary in parts
        ],
    } | _long_digits(point.state)


def _equilibria(result: Equilibria) -> Json:
    return {
        "complete": result.complete,
        "equilibria": list(map(_equilibrium, result.equilibria)),
        "continua": _continua(result.continua),
        "doubtful": _doubtful(result.doubtful),
        "undefined": _Fields().of(result.undefined),
    } | _status(result)


def _bifurcations(result: Bifurcations) -> Json:
    def located(point: Any) -> Json:
        numbers = {"value": _number(point.value), "state": _numbers(point.state)}
        return _Fields().of(point) | numbers | _long_digits({result.parameter: point.value, **point.state})

    return {
        "complete": result.complete,
        "points": list(map(located, result.points)),
        "degenerate": list(map(located, result.degenerate)),
        "continua": _continua(result.continua),
        "doubtful": _doubtful(result.doubtful),
        "vary": {result.parameter.name: [_number(result.low), _number(result.high)]},
    } | _status(result)


def _regions(result: Regions) -> Json:
    write = _Fields().of
    regions = [
        {
            "sample": _numbers(region.sample),
            "exact": write(region.sample),
            "equilibria": region.equilibria,
            "stable": region.stable,
            "continuum": region.continuum,
        }
        for region in result.regions
    ]
    return {
        "complete": result.complete,
        "boundaries": [{"type": b.type, "polynomial": write(b.polynomial)} for b in result.boundaries],
        "regions": regions,
        "points": [
            write(p) | {"parameters": _numbers(p.parameters), "state": _numbers(p.state)}
            for p in result.points
        ],
        "vary": {
            p.name: list(map(_number, ends)) for p, ends in zip(result.parameters, result.ranges, strict=True)
        },
    } | _status(result)


def _cycle(cycle: Cycle) -> Json:
    write = _Fields().of
    return {
        "period": cycle.period,
        "min": write(cycle.min),
        "max": write(cycle.max),
        "mean": write(cycle.mean),
        "multipliers": [{"real": m.real, "imaginary": m.imag} if m.imag else m for m in cycle.multipliers],
        "stable": cycle.stable,
    } | ({} if cycle.mean_catch is None else {"mean_catch": cycle.mean_catch})


def _cycles(result: Cycles) -> Json:
    found: Json = {"complete": result.complete, "cycles": list(map(_cycle, result.cycles))}
    if result.parameter is not None and result.range:
        found["points"] = [
            {"type": p.type, "value": p.value, "branch": p.branch, "cycle": _cycle(p.cycle)}
            | {"equilibria": _Fields().of(p.equilibria), "note": p.note}
            for p in result.points
        ]
        found["branches"] = [
            {
                "ends": list(b.ends),
                "cycles": [{"value": v} | _cycle(c) for v, c in zip(b.values, b.cycles, strict=True)],
            }
            for b in result.branches
        ]
        found["vary"] = {result.parameter.name: list(map(_number, result.range))}
    return found | {"values": _numbers(result.values), "notes": list(map(_sentence, result.notes))}

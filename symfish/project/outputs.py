"""The files that a build makes of one derivation."""

from collections.abc import Iterator
from pathlib import Path

from symfish.analysis.summary import derived_formulas
from symfish.derivation import MAIN, Derivation
from symfish.kernels import generate_module
from symfish.report import DerivationResults, ModelResults, to_json, to_latex, to_macros, to_markdown


def texts_of(results: DerivationResults, templates: Path | None) -> dict[str, str]:
    """Each text file by name. The same results give the same bytes."""
    if results.derivation.contents.proofs:
        results = results.with_proofs()
    texts = {
        "appendix.tex": to_latex(results, templates=templates),
        "macros.tex": to_macros(results, templates=templates),
    }
    if results.audit:
        audit_alone = results.holding(sections=frozenset({"findings", "errors", "claims"}))
        texts["audit.tex"] = to_latex(audit_alone, templates=templates)
        texts["audit.md"] = to_markdown(audit_alone)
        texts["audit.json"] = to_json(results.audit)
    for found in results.models:
        suffix = "" if found.entry.name == MAIN else f"_{found.entry.name.replace('-', '_')}"
        texts[f"kernels{suffix}.py"] = kernel_module(results.derivation, found)
    return texts


def kernel_module(derivation: Derivation, found: ModelResults) -> str:
    entry = found.entry
    further = entry.name != MAIN
    return generate_module(
        entry.model,
        title=derivation.title + f": {entry.title or entry.name}" * further,
        source=derivation.path.name + f", model {entry.name}" * further,
        derived=derived_formulas(entry.model, found.analysis, entry.fishery, found.game),
    )


def unfinished(results: DerivationResults) -> Iterator[str]:
    """What a limit or a crash cut short, and another run might not."""
    for found in results.models:
        for reason in found.unfinished:
            yield f"{results.derivation.path}, model {found.entry.name}: {reason.replace('`', '')}"

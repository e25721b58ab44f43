"""The proofs of some audits as SMT-LIB files, for another solver to check."""

import re
from collections.abc import Sequence
from pathlib import Path

from symfish._files import write_atomically
from symfish.audit import Audit, scripts_of
from symfish.derivation import Derivation


def write_scripts(derivations: Sequence[Derivation], audits: Sequence[Audit], folder: Path) -> int:
    """Each is named after its claim, and of several files after its file too. Gives how many there are."""
    taken: set[str] = set()
    for derivation, audit in zip(derivations, audits, strict=True):
        start = f"{derivation.path.stem}-" * (len(derivations) > 1)
        for name, script in (pair for finding in audit.findings for pair in scripts_of(derivation, finding)):
            name = re.sub(r"[^A-Za-z0-9_-]", "-", start + name)[:100]
            while name.lower() in taken:  # some file systems ignore case
                name += "_"
            taken.add(name.lower())
            write_atomically(folder / f"{name}.smt2", script)
    return len(taken)

"""Claims to verdicts, and corrections for the refuted ones."""

from typing import TYPE_CHECKING

from symfish._doors import lazy_exports

if TYPE_CHECKING:
    from symfish.audit.correction import (
        Path,
        arithmetic,
        bare,
        compared,
        formula_slips,
        node_at,
        number,
        printed_parts,
        told,
        with_node,
    )
    from symfish.audit.judgement import judge
    from symfish.audit.proofs import Form, Proof, proofs_of, scripts_of
    from symfish.audit.results import Audit, Correction, ExactPoint, Finding, Side
    from symfish.audit.run import audit_claims
else:
    __all__, __getattr__ = lazy_exports(__name__)

"""LaTeX manuscripts as models and claims, by marks or by recognition; and corrections written in place."""

from typing import TYPE_CHECKING

from symfish._doors import lazy_exports

if TYPE_CHECKING:
    from symfish.manuscript.auditing import audit_with_chains, complaint, in_place
    from symfish.manuscript.gather import gather_marks
    from symfish.manuscript.marked_claims import manuscript_claims
    from symfish.manuscript.paper import Paper, read_paper
    from symfish.manuscript.steps import MarkedDerivation
    from symfish.manuscript.unmarked import unmarked_derivation
else:
    __all__, __getattr__ = lazy_exports(__name__)

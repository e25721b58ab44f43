"""Corrections for refuted claims. Floating point proposes them; each is then proved, or dropped."""

from typing import TYPE_CHECKING

from symfish._doors import lazy_exports

if TYPE_CHECKING:
    from symfish.audit.correction.probe import arithmetic, compared
    from symfish.audit.correction.search import find_correction
    from symfish.audit.correction.slips import formula_slips, told
    from symfish.audit.correction.trees import (
        Path,
        TreeChange,
        applied,
        bare,
        node_at,
        number,
        printed_parts,
        with_node,
    )
    from symfish.audit.correction.true_values import decimal_node
else:
    __all__, __getattr__ = lazy_exports(__name__)

"""What a derivation file states: its models, claims and figures, read from TOML or from marks."""

from typing import TYPE_CHECKING

from symfish._doors import lazy_exports

if TYPE_CHECKING:
    from symfish.derivation.assignments import read_assignments, split
    from symfish.derivation.claim import Claim, Recognised, Replacement, Verdict
    from symfish.derivation.claim_tables import CLAIM_KEYS, claim_about, conjunction, read_claims
    from symfish.derivation.contents import SECTIONS, Contents, read_contents
    from symfish.derivation.control_tables import CONTROL_KEYS
    from symfish.derivation.derivation import MAIN, Derivation, Entry, Steering
    from symfish.derivation.economics_tables import FISHERY_KEYS, GAME_KEYS
    from symfish.derivation.entries import read_entries
    from symfish.derivation.figure import FigureSpec
    from symfish.derivation.figure_tables import read_figures, read_range, requested_figure
    from symfish.derivation.item import Item
    from symfish.derivation.limited import under_one_limit
    from symfish.derivation.made import MADE_KEYS, with_fixed_parameters
    from symfish.derivation.scope import Scope, by_name, find_name, known_name
    from symfish.derivation.stated import DECLARING, MODEL_KEYS, opening, path_of
    from symfish.derivation.toml import parse_toml
else:
    __all__, __getattr__ = lazy_exports(__name__)

"""Equation text, LaTeX, code, XPPAUT and SBML: each gives a Model."""

from typing import TYPE_CHECKING

from symfish._doors import lazy_exports

if TYPE_CHECKING:
    from symfish.readers.assemble import assemble as model_of
    from symfish.readers.assemble import inferred_note
    from symfish.readers.code import CODE_ENDINGS
    from symfish.readers.declarations import Declarations, with_declarations
    from symfish.readers.decode import guessed_encoding, read_source
    from symfish.readers.files import read_model
    from symfish.readers.items import TextItem, split_items
    from symfish.readers.latex import (
        EQUATION_LABEL,
        LatexDisplay,
        Macros,
        Prose,
        expand_macros,
        find_displays,
        first_link,
        group_end,
        latex_rows,
        names_in,
        read_macros,
        split_rows,
        with_environments_spelt_out,
        without_comments,
        without_wrappers,
    )
    from symfish.readers.system import has_ode, sort_items
    from symfish.readers.text import parse_model
else:
    __all__, __getattr__ = lazy_exports(__name__)

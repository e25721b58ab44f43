"""LaTeX as it stands in a manuscript: comments, macros, displays and their rows."""

from typing import TYPE_CHECKING

from symfish._doors import lazy_exports

if TYPE_CHECKING:
    from symfish.readers.latex.displays import (
        EQUATION_LABEL,
        LatexDisplay,
        find_displays,
        split_rows,
        with_environments_spelt_out,
        without_wrappers,
    )
    from symfish.readers.latex.macros import Macros, expand_macros, group_end, read_macros, without_comments
    from symfish.readers.latex.pasted import latex_items
    from symfish.readers.latex.prose import Prose, first_link, latex_rows, names_in
else:
    __all__, __getattr__ = lazy_exports(__name__)

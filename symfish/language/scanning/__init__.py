"""From characters to tokens, for plain text, Unicode and LaTeX alike."""

from typing import TYPE_CHECKING

from symfish._doors import lazy_exports

if TYPE_CHECKING:
    from symfish.language.scanning.attachments import Attachment, attachment_of, with_attached
    from symfish.language.scanning.scanner import looks_like_latex, scan
    from symfish.language.scanning.token_layout import (
        KEYWORDS,
        VALUE_ENDS,
        VALUE_STARTS,
        arranged,
        between_commas,
        cells,
        relation_indices,
        span_of,
        top_level,
        without_loose_braces,
    )
    from symfish.language.scanning.tokens import (
        CLOSERS,
        FRACTIONS,
        LETTERS,
        OPENERS,
        OPERATORS,
        REMARK,
        SYMBOL_FONTS,
        WITH_COLUMNS,
        Token,
        at,
        partners,
        too_deep,
    )
else:
    __all__, __getattr__ = lazy_exports(__name__)

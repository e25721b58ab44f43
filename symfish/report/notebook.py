"""What a notebook shows for a result."""

from symfish.report.formats import write_markdown
from symfish.report.words import document_of


def mime_bundle(value: object) -> dict[str, str]:
    """Markdown with TeX, which every front end typesets, even in a notebook that it does not trust."""
    return {
        "text/markdown": write_markdown(document_of(value), level=3),
        "text/plain": str(value),
    }

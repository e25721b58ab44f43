"""What a report holds: the `[report]` table of a derivation file, or the flags that stand for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from symfish.derivation.item import Item

SECTIONS = (
    *("findings", "nullclines", "equilibria", "stability", "threshold", "bifurcations", "counts", "long_run"),
    *(
        "solution",
        "dulac",
        "conserved",
        "rescaling",
        "yield",
        "game",
        "control",
        "figures",
        "errors",
        "claims",
    ),
)
_NEEDS = {
    "bifurcations": ("stability", "threshold"),
    "long_run": ("threshold",),
    "stability": ("equilibria",),
    "threshold": ("equilibria",),
}
"""The sections that bring in the names that another uses. Each comes before those that it needs."""


@dataclass(frozen=True)
class Contents:
    sections: frozenset[str] = frozenset(SECTIONS) - {"rescaling"}
    in_full: bool = False
    """Each model is analysed at full length, with its routine steps, whatever the others have shown."""
    proofs: bool = False

    def choosing(self, names: Sequence[Item]) -> "Contents":
        chosen: set[str] = {name.word((*SECTIONS, "all"), "section") for name in names}
        for name, needed in _NEEDS.items():
            chosen.update(needed if name in chosen else ())
        if "all" in chosen:
            return replace(self, sections=frozenset(SECTIONS), in_full=True)
        return replace(self, sections=frozenset(chosen), in_full=False) if chosen else self


def read_contents(table: Item | None) -> Contents:
    if table is None:
        return Contents()
    table.only(("sections", "proofs"), "[report]")
    return Contents(proofs=table.flag("proofs")).choosing(table.members("sections"))

"""Any file that a command takes, as a derivation."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from symfish._progress import Progress
from symfish.derivation import (
    CLAIM_KEYS,
    DECLARING,
    MAIN,
    MODEL_KEYS,
    Derivation,
    Entry,
    Item,
    opening,
    parse_toml,
    path_of,
    read_claims,
    read_contents,
    read_entries,
    read_figures,
    with_fixed_parameters,
)
from symfish.errors import Place
from symfish.manuscript import (
    MarkedDerivation,
    Paper,
    gather_marks,
    manuscript_claims,
    read_paper,
    unmarked_derivation,
)
from symfish.model import FrozenMap
from symfish.readers import guessed_encoding, read_model, read_source

FORMAT = 1

_ABOUT = ("format", "title", "authors", "source", "note", "extraction", "figure", "report")
KEYS = (*_ABOUT, "model", "models", "claim", "manuscript")
_HINTS = {
    **dict.fromkeys(CLAIM_KEYS, "It belongs to a claim: put a line [[claim]] above it."),
    **dict.fromkeys(MODEL_KEYS, "It belongs to a model: put a line [model] above it."),
    **dict.fromkeys(
        ("parameters", "define", "values", "initial"), "It belongs to a model: [model.values], say."
    ),
}


def load(path: str | os.PathLike[str]) -> Derivation:
    """The models and claims of a derivation file or a manuscript, or the model of any other file.

    A .txt, .tex, .ode, SBML or code file that holds only equations gives one model and no claims.
    Raises InputError with the line of the first fault.
    """
    return load_with(Path(path))


def load_with(
    path: Path, fixed: Sequence[Item] = (), guessed: bool = True, progress: Progress | None = None
) -> Derivation:
    """The same, with the parameters that `fixed` names replaced by their values in each model.

    The claims of a manuscript that has no marks take a while to recognise, and are `guessed` only if wanted.
    """
    derivation = _Loader(fixed, guessed, progress).read(path)
    guesses = (warning for file in dict.fromkeys(derivation.files) for warning in guessed_encoding(file))
    return replace(derivation, warnings=(*guesses, *derivation.warnings))


@dataclass(frozen=True)
class _Loader:
    fixed: Sequence[Item]
    guessed: bool
    progress: Progress | None

    def read(self, path: Path) -> Derivation:
        ending = path.suffix.lower()
        if ending == ".toml":
            return self.from_table(parse_toml(read_source(path)), path)
        if ending == ".tex" and ((paper := read_paper(path)).is_marked or paper.has_prose):
            return self.from_paper(paper)
        entry = Entry(MAIN, read_model(path), inferred=ending not in DECLARING, place=Place(str(path)))
        entries = FrozenMap({MAIN: with_fixed_parameters(entry, self.fixed)})
        return Derivation(path.stem, path, entries, files=(path,))

    def from_paper(self, paper: Paper) -> Derivation:
        if not paper.is_marked:
            return unmarked_derivation(paper, self.fixed, self.guessed, self.progress)
        marked = gather_marks(paper)
        entries = read_entries(marked.root, paper.path.parent, self.fixed)
        stated_claims, steps = manuscript_claims(marked.assertions, entries, paper.macros)
        return MarkedDerivation(
            marked.root.text("title", paper.title or paper.path.stem),
            paper.path,
            entries,
            stated_claims,
            steps=FrozenMap(steps),
            files=tuple(paper.files),
            warnings=tuple(paper.warnings),
        )

    def from_table(self, root: Item, path: Path) -> Derivation:
        if (version := root.get("format")) and root.text("format") != str(FORMAT):
            hint = "Upgrade it: pip install -U symfish."
            raise version.error(f"this symfish reads format {FORMAT} only", hint)
        root.only(KEYS, "a derivation file", _HINTS)
        content = self.pointed_to(root, path) if "manuscript" in root.entries else self.written(root, path)
        return replace(
            content,
            title=root.text("title", content.title),
            path=path,
            figures=read_figures(root.members("figure"), content.entries),
            authors=", ".join(item.source().text.strip() for item in root.members("authors")),
            source=root.text("source"),
            note=root.text("note"),
            extraction=root.flag("extraction"),
            contents=read_contents(root.get("report")),
            files=(path, *content.files),
        )

    def written(self, root: Item, path: Path) -> Derivation:
        entries = read_entries(root, path.parent, self.fixed)
        files = [table.get("file") for table in (root.entries[MAIN], *root.table("models"))]
        return Derivation(
            path.stem,
            path,
            entries,
            read_claims(root.members("claim"), entries),
            files=tuple(path_of(file, path.parent) for file in files if file),
        )

    def pointed_to(self, root: Item, path: Path) -> Derivation:
        hints = dict.fromkeys(KEYS, "Models and claims are marked in the manuscript itself.")
        key = root.only((*_ABOUT, "manuscript"), "a file with `manuscript`", hints).entries["manuscript"]
        with opening(key):
            paper = read_paper(path_of(key, path.parent))
        return self.from_paper(paper)

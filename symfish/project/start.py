"""A new project: with a worked derivation, or with one that starts from the user's file."""

import os
import re
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

from symfish._files import write_atomically
from symfish._progress import Progress
from symfish.errors import InputError, Place
from symfish.project.paths import DERIVATIONS, GENERATED

_ATTRIBUTES = f"{GENERATED}/** linguist-generated=true\n{GENERATED}/** text=auto eol=lf\n"


@dataclass(frozen=True)
class Started:
    written: tuple[Path, ...]
    remarks: tuple[str, ...] = ()


def start_project(root: Path, source: Path | None = None, progress: Progress | None = None) -> Started:
    """Write a first derivation under `root`, which may exist already. No file is ever replaced."""
    if root.exists() and not root.is_dir():
        raise InputError(
            "this is a file, not a folder", Place(str(root)), "To start from it: symfish init DIR --from FILE"
        )
    folder = root / DERIVATIONS
    files: dict[str, str | bytes]
    remarks: list[str]
    if source is None:
        files, remarks = (
            {"example.toml": resources.files(__package__).joinpath("example.toml").read_bytes()},
            [],
        )
    else:
        files, remarks = _files_from(source, folder, progress)
    paths = {folder / name: content for name, content in files.items()}
    for path in paths:
        if os.path.lexists(path):
            raise InputError("this file exists already", Place(str(path)), "Move it, or name another folder.")
    if not os.path.lexists(root / ".gitattributes"):
        paths[root / ".gitattributes"] = _ATTRIBUTES
    for path, content in paths.items():
        write_atomically(path, content)
    return Started(tuple(paths), tuple(remarks))


def _files_from(
    source: Path, folder: Path, progress: Progress | None
) -> tuple[dict[str, str | bytes], list[str]]:
    from symfish.audit import audit_claims
    from symfish.derivation import DECLARING
    from symfish.manuscript import read_paper
    from symfish.project import first_file
    from symfish.project.loading import load
    from symfish.readers import CODE_ENDINGS, read_source

    ending, name = (
        source.suffix.lower(),
        (re.sub(r"[^\w-]+", "-", source.stem).strip("-") or "model") + ".toml",
    )
    if ending == ".toml":
        raise InputError("this is a derivation already", Place(str(source)), f"Copy it into {folder}.")
    if ending == ".tex" and (paper := read_paper(source)).is_marked:
        remarks = [*load(source).warnings, "The manuscript is marked, so the derivation only points to it."]
        return {name: first_file.pointing_to(Path(os.path.relpath(source, folder)))}, remarks
    derivation = load(source)
    if ending == ".tex" and paper.has_prose:
        drafted = first_file.from_paper(derivation, audit_claims(derivation, progress=progress))
        return {name: drafted.text}, [*derivation.warnings, *drafted.remarks]
    model = derivation.model
    remarks = [note.replace("`", "") for note in model.notes]
    text = read_source(source).text
    if ending not in (*DECLARING, *CODE_ENDINGS) and not text.lstrip().startswith("<"):
        return {name: first_file.from_equations(source.stem, text, model)}, remarks
    # Another program's file stays the one statement of its model.
    copy = {} if source.resolve().parent == folder.resolve() else {source.name: source.read_bytes()}
    return {name: first_file.from_file(source, model), **copy}, remarks

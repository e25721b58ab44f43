"""Files and flags as the library's values. Importing this module imports SymPy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sympy import Expr, Symbol

from symfish._files import write_atomically
from symfish.cli.console import say, warn, write
from symfish.derivation import Derivation, Entry, Item, Scope, by_name, read_assignments, read_range
from symfish.errors import InputError
from symfish.language.source import Source
from symfish.model import Model
from symfish.project import load_with, with_values


def derivation_of(file: Path) -> Derivation:
    """Without the claims that would have to be guessed."""
    return announced(load_with(file, guessed=False))


def announced(derivation: Derivation) -> Derivation:
    """The derivation, once its warnings have been shown."""
    for warning in derivation.warnings:
        warn(warning)
    return derivation


def table(flag: str, texts: Sequence[str] | None, separator: str = "") -> Item:
    """The values of a repeated flag such as `--set k=4`, as the table that a derivation file would have."""
    sources = [Source(text, flag) for text in texts or ()]
    return read_assignments(sources, Source(flag.lstrip("-"), flag), separator)


def text(flag: str, value: str) -> Item:
    source = Source(value, flag)
    return Item.of(source, Source(flag.lstrip("-").lower(), flag))


def with_contents(derivation: Derivation, sections: str, proofs: bool) -> Derivation:
    names = [text("--sections", name.strip()) for name in sections.split(",") if name.strip()]
    contents = derivation.contents.choosing(names)
    return replace(derivation, contents=replace(contents, proofs=contents.proofs or proofs))


def listing(key: str, items: list[Item]) -> Item:
    return Item("list", Source(key), Source(key), items=items)


def settings_of(texts: Sequence[str] | None) -> list[Item]:
    return list(table("--set", texts).entries.values())


def valued(file: Path, model: str | None, values: Sequence[str] | None) -> tuple[Derivation, Entry]:
    """The file, and the chosen model with the numbers of `--set`."""
    derivation = derivation_of(file)
    entry = with_values(derivation.entry(model), settings_of(values))
    return derivation.with_entry(entry), entry


def model_for_numbers(file: Path, model: str | None, values: Sequence[str] | None) -> Model:
    """The chosen model, after telling how it was read, since a table of numbers would not show that."""
    entry = valued(file, model, values)[1]
    tell_reading(entry)
    return entry.model


def tell_reading(entry: Entry) -> None:
    for note in entry.model.notes:
        say(f"note: {note.replace('`', '')}")


def ranges(texts: Sequence[str], model: Model, count: int) -> dict[Symbol, tuple[Expr, Expr]]:
    """The `count` parameters of `--vary`, each with its ends."""
    items = by_name(table("--vary", texts, ":").entries.values(), model.parameters, "parameter")
    if len(items) != count:
        wanted = ("one parameter", "two parameters")[count - 1]
        hint = "`bifurcations` and `cycles` take one, as in --vary k=1:8, and `regions` two."
        raise InputError(f"--vary must name {wanted}, not {len(items)}", hint=hint)
    return {name: read_range(item, Scope.of(model)) for name, item in items.items()}


def refuse_overwriting(output: Path | None, derivation: Derivation) -> None:
    """An output must not take the place of an input, or of a folder."""
    if output is None:
        return
    if output.is_dir():
        raise InputError(f"{output} is a folder", hint="Name a file to write.")
    if output.exists() and any(file.exists() and output.samefile(file) for file in derivation.files):
        raise InputError(
            f"{output} is one of the inputs, and would be overwritten", hint="Name another file."
        )


def deliver(content: str, output: Path | None) -> None:
    if output is None:
        write(content)
    else:
        write_atomically(output, content)
        say(f"Wrote {output}.")

"""A manuscript as TeX reads it: its files, its macros, and the comments that are meant for symfish."""

import bisect
import difflib
import math
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from symfish.errors import InputError
from symfish.language.names import GREEK
from symfish.language.source import Source
from symfish.readers import (
    LatexDisplay,
    Macros,
    find_displays,
    group_end,
    read_macros,
    read_source,
    with_environments_spelt_out,
    without_comments,
)

MAX_FILES = 500
MAX_DEPTH = 20
_FEW_WORDS = 80

_COMMENT = re.compile(r"\\.|(%+)[^\S\n]*(?:([A-Za-z]{5,9})[^\S\n]*(:?)[^\S\n]*([^\n]*))?[^\n]*")
_LIKE_A_MARK = re.compile(
    r"(?:model|claim|exists|define|assume|values|initial|parameters)(?:\s*$|\s+given\b)"
)
_SENTINEL = "\ufdd0"
"""A non-character: no text holds it, and it shows which comments stand where TeX is reading."""
_INPUT = re.compile(
    r"\\(?P<command>input|include|subfile|usepackage)(?![A-Za-z])\s*(?:\[[^\]]*\]\s*)?"
    r"(?:\{(?P<name>[^{}#]*)\}|(?P<bare>[\w./-]+))|\\."
)
_END = re.compile(r"\\end\s*\{document\}|^[^\S\n]*\\endinput\b", re.MULTILINE)
_DISPLAY_END = re.compile(
    r"\\end\s*\{(?:equation|align|flalign|eqnarray|gather|multline|displaymath)|(?<!\\)\\\]"
)
_SECTION = re.compile(r"\\(?:(?:sub)*section|chapter|input|include)\b")
_PARAGRAPH_BREAK = re.compile(r"\n[^\S\n]*\n")
_ACCENTS = dict(zip("`'^~\"", "\u0300\u0301\u0302\u0303\u0308", strict=True))
_LETTERS = {name: letter for letter, name in GREEK.items()}


@dataclass(frozen=True)
class Stretch:
    """A part of one file, with no comments or macro definitions, between two of the files that it reads."""

    text: Source
    marks: tuple[Source, ...]
    """What follows `symfish:` in each mark."""


@dataclass
class Paper:
    """A manuscript's text in reading order."""

    path: Path
    stretches: list[Stretch] = field(default_factory=list)
    macros: Macros = field(default_factory=dict)
    files: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def is_marked(self) -> bool:
        return any(stretch.marks for stretch in self.stretches)

    @property
    def has_prose(self) -> bool:
        """It is a document or a part of one, and not just equations with a sentence or two."""
        text = " ".join(stretch.text.text for stretch in self.stretches)
        is_long = len(re.findall(r"(?<!\S)[^\W\d_]{3,}(?!\S)", text)) > _FEW_WORDS
        return (
            is_long
            or bool(re.search(r"\\(?:begin\s*\{document|section|chapter)", text))
            or bool(self.stretches[1:])
        )

    @property
    def class_macros(self) -> Macros:
        """The new commands of a document class that lies beside it. Its other definitions are layout."""
        found = re.search(r"\\documentclass\s*(?:\[[^\]]*\]\s*)?\{([^{}]*)\}", self.stretches[0].text.text)
        if not found or not _is_file_inside(
            path := self.path.parent / f"{found[1].strip()}.cls", self.path.parent
        ):
            return {}
        text = without_comments(read_source(path))
        plain = re.findall(r"(?m)^\s*\\newcommand\*?\{?\\([A-Za-z]+)[^@\n]*$", text.text)
        try:
            return {
                name: macro for name, macro in read_macros(text, {})[1].items() if name.lstrip("\\") in plain
            }
        except InputError:
            return {}

    @property
    def title(self) -> str:
        """The words of `\\title`."""
        for stretch in self.stretches:
            text = stretch.text.text
            if found := re.search(r"\\title\s*(?:\[[^\]]*\]\s*)?(?=\{)", text):
                return _words(text[found.end() : max(found.end(), group_end(text, found.end()))])
        return ""


def read_paper(path: Path) -> Paper:
    paper = Paper(path)
    _read_file(paper, path, ())
    paper.stretches = [
        Stretch(with_environments_spelt_out(s.text, paper.macros), s.marks) for s in paper.stretches
    ]
    return paper


def display_after(mark: Source, stretch: Stretch, inline: bool) -> LatexDisplay:
    """The display that a mark is about: the next one, in its own paragraph or just after it."""
    rest, whole = _text_after(mark, stretch), (0, len(mark.text))
    display = next((d for d in find_displays(rest, inline) if d.inline == inline), None)
    between = rest.text[: display.span[0] if display else None]
    if _DISPLAY_END.search(between) and not inline:
        raise mark.error("this mark stands inside a display", whole, "Move it to a line above the display.")
    paragraphs = sum(bool(part.strip()) for part in _paragraphs(rest.slice(0, len(between))))
    if display is None or _SECTION.search(between) or paragraphs > 1:
        hint = "Put the mark just above its display; for a formula in the text, write `claim inline`."
        raise mark.error(f"no {'formula' if inline else 'display'} follows this mark", whole, hint)
    return display


def displays_beside(
    first: LatexDisplay, mark: Source, stretch: Stretch
) -> Iterator[tuple[LatexDisplay, bool]]:
    """The unmarked displays that go on from a mark's own, and whether it is in `subequations` with them.

    Outside `subequations` they are those with no more than an `and` before them.
    """
    rest = _text_after(mark, stretch)
    later = min((m.offsets[0] for m in stretch.marks if m.offsets[0] > mark.offsets[0]), default=math.inf)
    grouped = bool(re.search(r"\\begin\s*\{subequations\}", rest.text[: first.span[0]]))
    end = first.span[1]
    for display in (d for d in find_displays(rest) if d.span[0] >= first.span[1]):
        between = rest.text[end : display.span[0]]
        grouped &= not re.search(r"\\end\s*\{subequations\}", between)
        if rest.offsets[display.span[0]] > later or not (grouped or between.strip() in ("", "and")):
            return
        yield display, grouped
        end = display.span[1]


def _text_after(mark: Source, stretch: Stretch) -> Source:
    return stretch.text.slice(bisect.bisect(stretch.text.offsets, mark.offsets[0]), len(stretch.text.text))


def _paragraphs(source: Source) -> Iterator[str]:
    """A line that held only a comment looks empty now, but ends no paragraph."""
    start = 0
    for gap in _PARAGRAPH_BREAK.finditer(source.text):
        if "%" not in source.document[source.offsets[gap.start()] : source.offsets[gap.end() - 1]]:
            yield source.text[start : gap.start()]
            start = gap.end()
    yield source.text[start:]


def _read_file(paper: Paper, path: Path, readers: tuple[Path, ...]) -> None:
    file = read_source(path)
    paper.files.append(path)
    text, marks = _live_text(file)
    if path.suffix == ".sty":
        paper.macros = read_macros(text, paper.macros)[1]
        return
    start = 0
    for match in _INPUT.finditer(text.text):
        for target in _targets(paper, text, match) if match["command"] else ():
            if target.resolve() in (*readers, path.resolve()):
                raise text.error(
                    f"{target.name} reads itself", match.span(), "Remove one of the \\input commands."
                )
            if len(paper.files) >= MAX_FILES or len(readers) > MAX_DEPTH:
                raise text.error(
                    f"a manuscript may read {MAX_FILES} files, at most {MAX_DEPTH} deep", match.span()
                )
            if start <= match.start():
                marks = _add_stretch(
                    paper, text.slice(start, match.start()), marks, text.offsets[match.start()]
                )
            start = match.end()
            _read_file(paper, target, (*readers, path.resolve()))
    _add_stretch(paper, text.slice(start, len(text.text)), marks, len(file.text))


def _add_stretch(paper: Paper, text: Source, marks: list[Source], end: int) -> list[Source]:
    """Takes the marks that stand before the offset `end`, and gives back the others."""
    text, paper.macros = read_macros(text, paper.macros)
    paper.stretches.append(Stretch(text, tuple(mark for mark in marks if mark.offsets[0] < end)))
    return [mark for mark in marks if mark.offsets[0] >= end]


def _live_text(file: Source) -> tuple[Source, list[Source]]:
    """The text that TeX typesets, and its marks: not those in verbatim, \\iffalse or another comment."""
    comments = {m.start(): m for m in _COMMENT.finditer(file.text) if m[2] and _is_for_us(m)}
    flagged = without_comments(file.slice(0, len(file.text)).edited(((at, at), _SENTINEL) for at in comments))
    if end := _END.search(flagged.text):
        flagged = flagged.slice(0, end.start())
    found = [m.span() for m in re.finditer(_SENTINEL, flagged.text) if flagged.offsets[m.start()] in comments]
    marks = [_mark(file, comments[flagged.offsets[start]]) for start, _ in found]
    return flagged.edited((span, "") for span in found), marks


def _is_for_us(comment: re.Match[str]) -> bool:
    """A mark, or something so like one that passing over it would leave a claim unchecked."""
    near = difflib.SequenceMatcher(None, comment[2].lower(), "symfish").ratio() > 0.75
    return near and bool(comment[3] or _LIKE_A_MARK.match(comment[4]))


def _mark(file: Source, comment: re.Match[str]) -> Source:
    if comment[2].lower() != "symfish" or not comment[3]:
        raise file.error("this mark is misspelt", comment.span(2), f"Write % symfish: {comment[4]}")
    said = re.match(r"(?:\\.|[^%])*", comment[4])
    mark = file.slice(comment.start(4), comment.start(4) + (said.end() if said else 0)).strip()
    if not mark.text:
        raise file.error(
            "this mark says nothing", comment.span(2), "Write % symfish: model, or % symfish: claim."
        )
    return mark


def _targets(paper: Paper, text: Source, match: re.Match[str]) -> Iterator[Path]:
    """The files in the manuscript's folder that a command reads. TeX looks for them from the main file."""
    folder, written = paper.path.parent, (match["name"] or match["bare"] or "").strip().strip('"')
    if match["command"] == "usepackage":
        packages = (folder / f"{name.strip()}.sty" for name in written.split(","))
        yield from (package for package in packages if _is_file_inside(package, folder))
        return
    candidates = [folder / f"{written}.tex", folder / written]
    if target := next((path for path in candidates if _is_file_inside(path, folder)), None):
        if target.suffix not in (".pgf", ".tikz", ".bbl", ".pdf_tex"):
            yield target
    elif written:
        paper.warnings.append(
            f"{text.place(match.span())}: {written} is not in the manuscript's folder, so it is not read."
        )


def _is_file_inside(path: Path, folder: Path) -> bool:
    try:
        return path.is_file() and path.resolve().is_relative_to(folder.resolve())
    except OSError:
        return False


def _words(latex: str) -> str:
    """A title as plain text."""
    while note := re.search(r"\\(?:thanks|footnote|tnoteref)\s*(?=\{)", latex):
        latex = latex[: note.start()] + latex[max(note.end(), group_end(latex, note.end())) :]
    latex = re.sub(r"\\([\"'`^~])\{?([A-Za-z])\}?", lambda m: m[2] + _ACCENTS[m[1]], latex)
    latex = re.sub(r"\\\\|~|\\[ ,]", " ", latex).replace("--", "–")
    latex = re.sub(r"\\([A-Za-z]+)", lambda m: _LETTERS.get(m[1], ""), latex)
    return unicodedata.normalize("NFC", " ".join(re.sub(r"\\(.)|[{}$]", r"\1", latex).split()))

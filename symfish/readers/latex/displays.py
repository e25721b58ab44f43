"""The displays of a LaTeX text, and the rows of a display."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from symfish.language.scanning import REMARK, WITH_COLUMNS
from symfish.language.source import Source, Span
from symfish.readers.latex.macros import Macros, group_end

_DISPLAYS = (
    "equation|align|alignat|flalign|eqnarray|gather|multline|displaymath|dmath|empheq|numcases|subnumcases"
    "|IEEEeqnarray"
)
_OPENING = re.compile(rf"\\begin\s*\{{((?:{_DISPLAYS})\*?)\}}|\\[\[(]|\$\$?|\\.", re.S)
_BRACED = r"\s*\{(?:[^{}]|\{[^{}]*\})*\}"
_ARGUMENT = rf"(?:\s*\[(?:[tbc]|[^\]]*=[^\]]*)\])?{_BRACED}"
_WITH_ARGUMENT = ("alignat", "empheq", "numcases", "subnumcases", "IEEEeqnarray", *WITH_COLUMNS)
_ENVIRONMENT = re.compile(r"\\(begin|end)\s*\{([A-Za-z]+)\*?\}")
_LEFT_BRACE = r"\\(?:left|[Bb]igg?l?)\s*(?:\\\{|\\lbrace|\.)\s*"
_RIGHT_BRACE = re.compile(r"[\s,.]*\\(?:right|[Bb]igg?r?)\s*(?:\\\}|\\rbrace|\.)")
_STRUCTURE = re.compile(r"\\\\\*?(?:\s*\[\s*-?[\d.]+\s*[a-z\\]+\s*\])?|\\begin\b|\\end\b|\\.|[{}]", re.S)
EQUATION_LABEL = re.compile(r"\\label\s*\{([^{}]*)\}")
_INVISIBLE = re.compile(
    rf"\\(?:label|tag\*?|hspace\*?|[hv]?phantom|(?:short)?intertext){_BRACED}|\{{\s*\}}|[&~]|\\[,;:! ]"
    r"|\\(?:nonumber|notag|q?quad|displaystyle)\b|\\(?:left|right)\s*\."
    rf"|\\(?:overset|underset|stackrel){REMARK}\s*\{{?"
)
_JOINERS = (
    r"[-+=<>/*−]|\\(?:pm|mp|cdot|times|[lg]eq?|neq?|approx|equiv|iff|implies|(?:Long)?(?:[Ll]eft)?[Rr]ightarrow"
    r"|land|lor)(?![A-Za-z])"
)


@dataclass(frozen=True)
class LatexDisplay:
    body: Source
    span: Span
    """Of the whole, with its delimiters, in the text that was searched."""
    inline: bool = False


@dataclass(frozen=True)
class DisplayRow:
    """One line of a display, with the lines that continue it. The parser reads it as it stands."""

    source: Source
    label: str = ""


def with_environments_spelt_out(source: Source, macros: Macros) -> Source:
    """The text with shorthands such as \\be for \\begin{equation} expanded, and no other macros."""
    bodies = {
        name: macro.body
        for name, (*_, macro) in macros.items()
        if not macro.arguments
        and re.fullmatch(r"\s*(?:\\(?:begin|end)\s*\{[\w*]+\}\s*|\\[\[\]]\s*)+", macro.body)
    }
    uses = re.finditer(r"\\[A-Za-z@]+|\\.", source.text) if bodies else ()
    return source.edited((use.span(), bodies[use[0]]) for use in uses if use[0] in bodies)


def find_displays(source: Source, inline: bool = False) -> Iterator[LatexDisplay]:
    """The displays in order, and with `inline` also $...$. Comments must be gone already."""
    text, position = source.text, 0
    while match := _OPENING.search(text, position):
        position = match.end()
        name = match[1] or ""
        closers = {"\\[": r"\\\]", "\\(": r"\\\)", "$": r"\$", "$$": r"\$\$"}
        closer = rf"\\end\s*\{{{re.escape(name)}\}}" if name else closers.get(match[0])
        if closer is None:
            continue
        if name.rstrip("*") in _WITH_ARGUMENT and (argument := re.compile(_ARGUMENT).match(text, position)):
            position = argument.end()
        end = next((m for m in re.compile(rf"({closer})|\\.", re.S).finditer(text, position) if m[1]), None)
        if end is None:
            raise source.error(f"{match[0]} is never closed", match.span())
        is_inline = match[0] in ("$", "\\(")
        if inline or not is_inline:
            yield LatexDisplay(source.slice(position, end.start()), (match.start(), end.end()), is_inline)
        position = end.end()


def without_wrappers(body: Source) -> Source:
    """Takes away the environments and braces that only hold a system's rows together.

    Matrices, and the cases of a piecewise formula, stay.
    """
    body = body.edited((span, " ") for span in _plain_tex_wrappers(body.text))
    text = body.text
    opened: list[re.Match[str]] = []
    spans: list[Span] = []
    for match in _ENVIRONMENT.finditer(text):
        if match[1] == "begin":
            opened.append(match)
            continue
        if not opened or opened[-1][2] != match[2]:
            raise body.error(f"{match[0]} has no \\begin", match.span())
        spans += _wrapper(text, opened.pop(), match)
    if opened:
        raise body.error(f"{opened[-1][0]} is never closed", opened[-1].span())
    return body.edited((span, " ") for span in sorted(spans))


def _plain_tex_wrappers(text: str) -> list[Span]:
    found = re.search(r"\\(?:eqalign|displaylines)\s*(?=\{)", text)
    end = group_end(text, found.end()) if found else -1
    return [(found.start(), found.end() + 1), (end - 1, end)] if found and end > 0 else []


def _wrapper(text: str, begin: re.Match[str], end: re.Match[str]) -> list[Span]:
    name, (start, after) = begin[2], begin.span()
    if name in _WITH_ARGUMENT and (argument := re.compile(_ARGUMENT).match(text, after)):
        after = argument.end()
    elif position := re.compile(r"\s*\[[tbc]\]").match(text, after):
        after = position.end() if name in ("aligned", "gathered", "multlined") else after
    near = max(0, start - 60)
    brace = re.compile(rf"{_LEFT_BRACE}$").search(text, near, start)
    if name.endswith(("cases", "matrix", "array")) and name != "eqnarray":
        before = _INVISIBLE.sub("", text[near : brace.start() if brace else start]).rstrip()
        first_cell = re.split(r"&(?!\s*=)|\\\\", text[after : min(end.start(), after + 2000)].lstrip("& \n"))[
            0
        ]
        if not re.search(r"=|\\equiv", first_cell) or re.search(rf"(?:{_JOINERS})$", before):
            return []
    closing = _RIGHT_BRACE.match(text, end.end()) if brace else None
    return [(brace.start() if brace else start, after), (end.start(), (closing or end).end())]


def split_rows(body: Source) -> list[DisplayRow]:
    """The rows of a display. A line that starts with an operator, or follows one, continues the last."""
    source = without_wrappers(body)
    spans: list[Span] = []
    ends_open = False
    for start, end in _lines(source.text):
        shown = _INVISIBLE.sub("", source.text[start:end]).strip()
        if spans and (not shown or ends_open or _continues(shown)):
            start = spans.pop()[0]
        elif not shown:
            continue
        spans.append((start, end))
        ends_open = (
            bool(re.search(rf"(?:{_JOINERS})$", re.sub(r"\^\*$", "", shown[-30:]))) if shown else ends_open
        )
    rows = (source.slice(*span).strip() for span in spans)
    return [
        DisplayRow(row, label[1].strip() if (label := EQUATION_LABEL.search(row.text)) else "")
        for row in rows
    ]


def _continues(shown: str) -> bool:
    """A leading minus may also start an equation of its own."""
    starts_anew = shown[0] in "-−" and re.search(r"[=<>]|\\[lg]eq?\b", shown)
    return bool(re.match(_JOINERS, shown)) and not starts_anew


def _lines(text: str) -> Iterator[Span]:
    start = depth = 0
    for match in _STRUCTURE.finditer(text):
        depth += (match[0] in ("{", "\\begin")) - (match[0] in ("}", "\\end"))
        if depth == 0 and match[0].startswith("\\\\"):
            yield start, match.start()
            start = match.end()
    yield start, len(text)

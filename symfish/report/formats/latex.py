"""A document as LaTeX: standalone, or a fragment that needs `amsmath` and nothing else."""

import itertools
import math
import re
from dataclasses import dataclass
from pathlib import Path

from symfish.errors import InputError
from symfish.report import document as doc
from symfish.report.document import Block, Display, Document, Text
from symfish.report.escape import latex_code, latex_text
from symfish.report.formats.arrangement import (
    CARD_MARGIN,
    Line,
    arrange,
    column_widths,
    inline_box,
    natural_width,
)
from symfish.report.formats.fitting import fit
from symfish.report.formats.numbering import display_numbers
from symfish.report.formats.templating import render_template
from symfish.report.math import Box, Glyph, Row, height, is_logical, write_tex

STANDALONE_WIDTH = 40.0
FRAGMENT_WIDTH = 32.0
"""In ems: the narrowest text block of `article` and `amsart`, which is that of 12 points."""

_HEADINGS = ("section", "subsection", "subsubsection", "paragraph")
_MOST_LINES_UNBROKEN = 6
_MOST_TABLE_LINES = 20
_MARK = r"\symfishchanged"


@dataclass(frozen=True)
class LatexSection:
    """A top-level section, as templates see it."""

    name: str
    text: str


def write_latex(document: Document, *, fragment: bool, prefix: str, templates: Path | None) -> str:
    check_prefix(prefix)
    limit = FRAGMENT_WIDTH if fragment else STANDALONE_WIDTH
    document = fit(document, limit)
    scope = prefix or (re.sub(r"[^A-Za-z0-9]+", "-", Path(document.source).stem) or "symfish") * fragment
    labels = frozenset(display_numbers(document))
    writer = _Writer(limit, scope.rstrip(":") + ":" if scope else "", labels, document.aliases)
    sections = [block for block in document.blocks if isinstance(block, doc.Section)]
    return render_template(
        "fragment.tex.j2" if fragment else "standalone.tex.j2",
        templates,
        title=latex_text(document.title),
        subtitle=latex_text(document.subtitle),
        source=commentable(document.source),
        contents=document.is_long and not any(isinstance(block, doc.Tally) for block in document.blocks),
        introduction=writer.blocks([b for b in document.blocks if not isinstance(b, doc.Section)], 0),
        sections=[LatexSection(section.label, writer.blocks([section], 0)) for section in sections],
    )


def check_prefix(prefix: str) -> None:
    if not re.fullmatch(r"[A-Za-z0-9:_.-]*", prefix):
        raise InputError(f"{prefix!r} cannot start a LaTeX label", hint="Use letters, digits and hyphens.")


def commentable(text: str) -> str:
    """The text as it may stand in a TeX comment, which a line end, or ^^M for one, would close."""
    return re.sub(r"[^ -\]_-~]", "?", text)


def aligned_rows(lines: list[Line], mark: str) -> list[str]:
    """The rows of an `aligned` environment, or the one row that needs none."""

    def row(line: Line) -> str:
        right = r", \qquad ".join(write_tex(part, mark).strip() for part in line.right) + line.end
        if len(lines) == 1:
            return f"{write_tex(line.left, mark)} {right}" if line.left else right
        if right.startswith("-") and not line.continued:
            right = "{-}" + right[1:]
        left = write_tex(line.left, mark) + " " if line.left else ""
        return left + (r"&\qquad " if line.continued else "&") + right

    return [row(line) for line in lines]


def stacked(lines: list[Line], rows: list[str]) -> str:
    """The rows with line ends between them, and more room beside a fraction."""
    tall = [max(map(height, line.right)) > 1 for line in lines]
    ends = [r" \\[2pt]" if above or below else r" \\" for above, below in itertools.pairwise(tall)]
    return "\n".join(row + end for row, end in zip(rows, [*ends, ""], strict=True))


@dataclass(frozen=True)
class _Writer:
    limit: float
    prefix: str
    labels: frozenset[str]
    aliases: tuple[tuple[str, str], ...]

    def blocks(self, blocks: list[Block] | tuple[Block, ...], depth: int) -> str:
        return "\n\n".join(self._block(block, depth) for block in blocks)

    def _block(self, block: Block, depth: int) -> str:
        match block:
            case doc.Paragraph(text, warning):
                body = self._text(text, self.limit)
                return f"\\begin{{symfishcaveat}}\n{body}\n\\end{{symfishcaveat}}" if warning else body
            case doc.Steps(text):
                return rf"\emph{{Proof.}} {self._text(text, self.limit)}"
            case doc.Bullets(items):
                lines = (rf"\item {self._text(item, self.limit - 2.5)}" for item in items)
                return _environment("symfishlist", "\n".join(lines))
            case doc.Table():
                return self._table(block)
            case doc.Tally():
                return self._table(block.as_table)
            case doc.Card():
                return self._card(block)
            case doc.Figure(label, file, caption):
                body = rf"\symfishgraphic{{{file}.pdf}}" + "\n" + rf"\caption{{{self._text(caption, 0)}}}"
                return _environment("symfishfigure", body + self._label("fig", label))
            case doc.Section(title, label, blocks, run_in):
                name = self._text(title, 0)
                heading = _run_in(name) if run_in else rf"\{_HEADINGS[min(depth, 3)]}{{{name}}}"
                heading += self._label("sec", label) + self._aliases(f"sec:{label}")
                if run_in and isinstance(
                    blocks[0], doc.Card
                ):  # it has a line to itself, and must not end a page
                    heading += r"\par\nobreak\csname @afterheading\endcsname"
                return heading + "\n" * (2 - run_in) + self.blocks(blocks, depth + 1)

    def _aliases(self, target: str) -> str:
        return "".join(f"%\n\\label{{{self.prefix}{old}}}" for old, new in self.aliases if new == target)

    def _label(self, kind: str, label: str) -> str:
        return rf"\label{{{self.prefix}{kind}:{label}}}"

    def _text(self, text: Text, limit: float, *, flush: bool = False) -> str:
        written = ""
        for position, item in enumerate(text):
            match item:
                case str():
                    written += latex_text(item)
                case doc.Math():
                    written += f"${_wrappable(inline_box(item))}$"
                case doc.Code(code):
                    written += latex_code(code)
                case doc.Strong(words):
                    written += rf"\textbf{{{latex_text(words)}}}"
                case doc.Ref(label, figure=True):
                    written += rf"~\ref{{{self.prefix}fig:{label}}}"
                case doc.Ref(label):
                    written += rf"~\eqref{{{self.prefix}eq:{label}}}" * (label in self.labels)
                case Display() if flush:
                    before, after = position > 0, position + 1 < len(text)
                    written += "\\par\n" * before + _flush_left(item, limit) + "\\par\n" * after
                case Display():
                    written += f"\n{self._display(item, limit)}\n"
                    # amsmath takes one label a display, so any other is set after it.
                    if aliases := self._aliases(f"eq:{item.label}"):
                        written += (
                            rf"{{\expandafter\def\csname @currentlabel\endcsname{{\theequation}}{aliases}}}%"
                            + "\n"
                        )
        return re.sub(r"\n{2,}", "\n", written).strip().removesuffix("%")

    def _display(self, display: Display, limit: float) -> str:
        lines = arrange(display, limit)
        rows = aligned_rows(lines, _MARK)
        star = "" if display.label else "*"
        label = self._label("eq", display.label) if display.label else ""
        if len(lines) > _MOST_LINES_UNBROKEN:
            rows = [row + r" \notag" * bool(label) for row in rows[:-1]] + [rows[-1] + label]
            return _environment("align" + star, stacked(lines, rows))
        body = rows[0] if len(lines) == 1 else _environment("aligned", stacked(lines, rows))
        return _environment("equation" + star, body, label)

    def _card(self, card: doc.Card) -> str:
        where = self._text(card.about, 0)
        where = " " * bool(where) + where
        if card.brief:
            texts = " ".join(self._text(text, self.limit - 2.5) for _, text in card.lines)
            if card.proof:
                texts += "\n\n" + rf"\emph{{Proof.}} {self._text(card.proof.text, self.limit - 2.5)}"
            where += "".join(f" {latex_text(f'[{remark}]')}" for remark in card.remarks)
            return _environment("symfishbrief", texts, f"{{{latex_text(card.name)}}}{{{where}}}")
        remarks = latex_text("; ".join((card.verdict, *card.remarks)))
        room = self.limit - CARD_MARGIN
        items = (rf"\item[{label}] {self._text(text, room, flush=True)}" for label, text in card.lines)
        arguments = f"{{{latex_text(card.name)}}}{{{where}}}{{{remarks}}}"
        return _environment("symfishclaim", "\n".join(items), arguments)

    def _table(self, table: doc.Table) -> str:
        widths = column_widths(table, self.limit)
        columns = "".join(
            rf"p{{{size:.1f}em}}" if size else "r" if i in table.numeric else "l"
            for i, size in enumerate(widths)
        )

        def line(cells: tuple[Text, ...]) -> str:
            texts = (
                r"\raggedright " * bool(w) + self._text(c, 0) for c, w in zip(cells, widths, strict=True)
            )
            return " & ".join(texts) + r" \tabularnewline"

        # A tabular cannot cross a page, and longtable may not be loaded, so a long table comes in parts.
        heights = [
            max(1 + natural_width(c) // w if w else 1 for c, w in zip(cells, widths, strict=True))
            for cells in table.rows
        ]
        size = math.ceil(len(heights) / math.ceil(sum(heights) / _MOST_TABLE_LINES))
        parts = [map(line, table.rows[start : start + size]) for start in range(0, len(heights), size)]
        head = line(table.header) + "\n\\symfishmidrule\n"
        return "\n".join(_environment("symfishtable", head + "\n".join(p), f"{{{columns}}}") for p in parts)


def _run_in(title: str) -> str:
    """Not \\paragraph, which some classes number and others set on a line of its own."""
    return rf"\par\addvspace{{\smallskipamount}}\noindent\textbf{{{title}.}}"


def _flush_left(display: Display, limit: float) -> str:
    lines = arrange(display, limit)
    rows = aligned_rows(lines, _MARK)
    if len(lines) == 1:
        return rf"\mbox{{$\displaystyle {rows[0]}$}}"
    return "$" + _environment("aligned", stacked(lines, rows), "[t]") + "$"


def _wrappable(box: Box) -> str:
    """TeX wraps a formula after signs and relations; this lets it wrap at commas and words too."""
    if not isinstance(box, Row):
        return write_tex(box, _MARK)
    items = ([item, Glyph("sign", r"\allowbreak")] if is_logical(item) else [item] for item in box.items)
    return write_tex(Row(tuple(itertools.chain(*items))), _MARK)


def _environment(name: str, body: str, arguments: str = "") -> str:
    return f"\\begin{{{name}}}{arguments}\n{body}\n\\end{{{name}}}"

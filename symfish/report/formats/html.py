"""A document as one web page, with MathML and its figures inside. It runs no script and fetches nothing."""

import base64
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from pathlib import Path

from markupsafe import Markup

from symfish.derivation import Verdict
from symfish.report import document as doc
from symfish.report.document import Block, Display, Document, Text
from symfish.report.escape import printable
from symfish.report.formats.arrangement import CARD_MARGIN, Line, arrange, inline_box
from symfish.report.formats.fitting import fit
from symfish.report.formats.numbering import display_numbers, figure_numbers
from symfish.report.formats.templating import render_template
from symfish.report.math import segments, write_mathml

_WIDTH = 43.0
_ANY_SOLVER = "<p>Any SMT solver can check the claim from this script.</p>"


@dataclass(frozen=True)
class HtmlSection:
    """A top-level section, as templates see it."""

    name: str
    title: Markup
    text: Markup


def write_html(document: Document, *, templates: Path | None) -> str:
    document = fit(document, _WIDTH)
    writer = _Writer(display_numbers(document), figure_numbers(document))
    sections = [block for block in document.blocks if isinstance(block, doc.Section)]
    opening = tuple(block for block in document.blocks if not isinstance(block, doc.Section))
    return render_template(
        "page.html.j2",
        templates,
        title=printable(document.title),
        subtitle=printable(document.subtitle),
        source=printable(document.source),
        introduction=Markup(writer.blocks(opening, 2)),
        sections=[
            HtmlSection(s.label, Markup(writer.text(s.title)), Markup(writer.blocks((s,), 2)))
            for s in sections
        ],
    )


@dataclass(frozen=True)
class _Writer:
    numbers: Mapping[str, int]
    figures: Mapping[str, int]

    def blocks(self, blocks: tuple[Block, ...], level: int) -> str:
        return "\n".join(self._block(block, level) for block in blocks)

    def _block(self, block: Block, level: int) -> str:
        match block:
            case doc.Paragraph(text, warning):
                return f'<p class="caveat">{self.text(text)}</p>' if warning else f"<p>{self.text(text)}</p>"
            case doc.Steps():
                return self._steps(block)
            case doc.Bullets(items):
                return "<ul>" + "".join(f"<li>{self.text(item)}</li>" for item in items) + "</ul>"
            case doc.Table():
                return self._table(block)
            case doc.Card():
                return self._card(block)
            case doc.Figure():
                return self._figure(block)
            case doc.Section(title, label, blocks):
                heading = f"<h{min(level, 6)}>{self.text(title)}</h{min(level, 6)}>"
                group = ' class="claims"' * _holds_claims_only(block)
                body = self.blocks(blocks, level + 1)
                return f'<section id="{_text(label)}"{group}>\n{heading}\n{body}\n</section>'
            case doc.Tally(counts):
                return _filter(counts)

    def _steps(self, steps: doc.Steps) -> str:
        script = "\n".join(map(_text, steps.script.splitlines()))
        body = f"<p>{self.text(steps.text, _WIDTH - 2.5)}</p>" + f"{_ANY_SOLVER}<pre>{script}</pre>" * bool(
            script
        )
        return f'<details class="proof"{" open" * steps.is_open}><summary>Proof</summary>{body}</details>'

    def _table(self, table: doc.Table) -> str:
        def line(cells: tuple[Text, ...], tag: str) -> str:
            starts = (
                f'<{tag} class="number">' if i in table.numeric else f"<{tag}>" for i in range(len(cells))
            )
            return "".join(f"{start}{self.text(c)}</{tag}>" for start, c in zip(starts, cells, strict=True))

        body = "\n".join(f"<tr>{line(cells, 'td')}</tr>" for cells in table.rows)
        head = f"<thead><tr>{line(table.header, 'th')}</tr></thead>"
        return f'<div class="wide"><table>\n{head}\n<tbody>\n{body}\n</tbody></table></div>'

    def _card(self, card: doc.Card) -> str:
        head = f'<span class="verdict">{card.verdict}</span> <b>{_text(card.name)}</b>'
        head += self.text(card.about)
        head += "".join(f' <span class="remark">{_text(remark)}</span>' for remark in card.remarks)
        if card.brief:
            body = "<p>" + " ".join(self.text(text, _WIDTH - 2.5) for _, text in card.lines) + "</p>"
        else:
            room = _WIDTH - CARD_MARGIN
            body = "".join(f"<dt>{label}</dt><dd>{self.text(text, room)}</dd>" for label, text in card.lines)
            body = f"<dl>{body}</dl>"
        body += self._steps(card.proof) if card.proof else ""
        return f'<article class="claim" data-verdict="{card.verdict}"><header>{head}</header>{body}</article>'

    def _figure(self, figure: doc.Figure) -> str:
        data = base64.b64encode(figure.svg).decode()
        picture = f'<img alt="{_text(figure.label)}" src="data:image/svg+xml;base64,{data}">'
        caption = f"<b>Figure {self.figures[figure.label]}.</b> {self.text(figure.caption)}"
        return f"<figure>{picture}<figcaption>{caption}</figcaption></figure>"

    def text(self, text: Text, limit: float = _WIDTH) -> str:
        written = ""
        for item in text:
            match item:
                case str():
                    written += _text(item)
                case doc.Math():  # browsers do not wrap MathML, so each part is an element of its own
                    written += "<wbr>".join(
                        f"<math>{write_mathml(s)}</math>" for s in segments(inline_box(item))
                    )
                case doc.Code(code):
                    written += f"<code>{_text(code)}</code>"
                case doc.Strong(words):
                    written += f"<strong>{_text(words)}</strong>"
                case doc.Ref(label, figure=True):
                    written += f"&nbsp;{self.figures[label]}"
                case doc.Ref(label) if label in self.numbers:
                    written += f'&nbsp;<a href="#eq:{_text(label)}">({self.numbers[label]})</a>'
                case Display():
                    written += self._display(item, limit)
        return written

    def _display(self, display: Display, limit: float) -> str:
        rows = "".join(map(_line, arrange(display, limit)))
        body = f'<span class="lines">{rows}</span>'
        if not display.label:
            return f'<span class="display">{body}</span>'
        number = f'<span class="tag">({self.numbers[display.label]})</span>'
        return f'<span class="display" id="eq:{_text(display.label)}">{body}{number}</span>'


def _holds_claims_only(section: doc.Section) -> bool:
    """Whether the filter may hide it when it hides all its claims: never the section with the filter."""
    kinds = {type(block) for block in doc.all_blocks(section.blocks)}
    return doc.Card in kinds and doc.Tally not in kinds


def _line(line: Line) -> str:
    right = '<mo lspace="0" rspace="2em">,</mo>'.join(map(write_mathml, line.right))
    right = (
        '<mspace width="2em"></mspace>' * line.continued
        + right
        + f"<mtext>{line.end}</mtext>" * bool(line.end)
    )
    left = write_mathml(line.left) if line.left else ""
    return "".join(f'<span><math displaystyle="true">{side}</math></span>' for side in (left, right))


def _filter(counts: tuple[tuple[Verdict, int], ...]) -> str:
    choices = [("all", sum(count for _, count in counts)), *counts]
    buttons = "".join(
        f'<label><input type="radio" name="verdict" value="{name}"{" checked" * (name == "all")}>'
        f" {name} ({count})</label>"
        for name, count in choices
    )
    return f'<form class="filter" aria-label="Show claims by verdict">{buttons}</form>'


def _text(text: str) -> str:
    return escape(printable(text))

"""A document as Markdown with TeX mathematics, which GitHub and notebooks typeset."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from symfish.report import document as doc
from symfish.report.document import Block, Display, Document, Text
from symfish.report.escape import markdown_text, printable
from symfish.report.formats.arrangement import arrange, inline_box
from symfish.report.formats.fitting import fit
from symfish.report.formats.latex import aligned_rows, stacked
from symfish.report.formats.numbering import display_numbers, figure_numbers
from symfish.report.math import write_tex

_WIDTH = 46.0
_MARK = r"\boxed"


def write_markdown(document: Document, *, level: int = 1) -> str:
    """`level` is that of the title's heading."""
    document = fit(document, _WIDTH)
    writer = _Writer(display_numbers(document, cited_only=True), figure_numbers(document))
    head = [f"{'#' * level} {markdown_text(document.title)}"] * bool(document.title)
    head += [_start_of_line(markdown_text(document.subtitle))] * bool(document.subtitle)
    return "\n\n".join([*head, *(writer.block(block, level + 1) for block in document.blocks)]) + "\n"


@dataclass(frozen=True)
class _Writer:
    numbers: Mapping[str, int]
    figures: Mapping[str, int]

    def block(self, block: Block, level: int) -> str:
        match block:
            case doc.Paragraph(text, warning):
                return re.sub("(?m)^", "> ", self._text(text)) if warning else self._text(text)
            case doc.Steps(text):
                return f"*Proof.* {self._text(text)}"
            case doc.Bullets(items):
                return "\n".join(_item(self._text(item)) for item in items)
            case doc.Table(header, rows, numeric):
                rule = ["--:" if i in numeric else "---" for i in range(len(header))]
                head, *body = ([self._text(c) for c in line] for line in (header, *rows))
                return "\n".join(f"| {' | '.join(cells)} |" for cells in (head, rule, *body))
            case doc.Tally():
                return self.block(block.as_table, level)
            case doc.Card():
                return self._card(block)
            case doc.Figure(label, file, caption):
                name = f"Figure {self.figures[label]}"
                return f"![{name}]({file}.png)\n\n**{name}.** {self._text(caption)}"
            case doc.Section(title, _, blocks):
                heading = f"{'#' * min(level, 6)} {self._text(title)}"
                return "\n\n".join([heading, *(self.block(inner, level + 1) for inner in blocks)])

    def _card(self, card: doc.Card) -> str:
        head = f"**{markdown_text(card.name).strip()}** {self._text(card.about)}".rstrip()
        if card.brief:
            head += "".join(markdown_text(f" [{remark}]") for remark in card.remarks)
            texts = [self._text(text, flush=True) for _, text in card.lines]
            texts += [f"*Proof.* {self._text(card.proof.text, flush=True)}"] if card.proof else []
            return _item(f"{head}. {' '.join(texts)}")
        lines = (_item(f"*{label}:* {self._text(text, flush=True)}") for label, text in card.lines)
        return f"{head}: {markdown_text('; '.join((card.verdict, *card.remarks)))}\n\n" + "\n".join(lines)

    def _text(self, text: Text, *, flush: bool = False) -> str:
        written = ""
        for item in text:
            match item:
                case str():
                    escaped = markdown_text(item)
                    written += escaped if written[-1:].strip("\n") else _start_of_line(escaped)
                case doc.Math():
                    written += f"${_portable(write_tex(inline_box(item), _MARK))}$"
                case doc.Code(code):
                    written += _code(code)
                case doc.Strong(words):
                    written += f"**{markdown_text(words)}**"
                case doc.Ref(label, figure=True):
                    written += f" {self.figures[label]}"
                case doc.Ref(label):
                    written += f" ({self.numbers[label]})" if label in self.numbers else ""
                case Display() if flush:
                    written += f" $\\displaystyle {_portable(self._formulas(item))}$ "
                case Display(label=label):
                    tag = rf" \tag{{{self.numbers[label]}}}" if label in self.numbers else ""
                    written += f"\n\n$$\n{_portable(self._formulas(item))}{tag}\n$$\n\n"
        return re.sub(r"\n{3,}", "\n\n", written).strip()

    def _formulas(self, display: Display) -> str:
        lines = arrange(display, _WIDTH)
        rows = aligned_rows(lines, _MARK)
        return rows[0] if len(rows) == 1 else rf"\begin{{aligned}} {stacked(lines, rows)} \end{{aligned}}"


def _portable(tex: str) -> str:
    """The same TeX without a backslash before punctuation, which GitHub would take for Markdown's escape."""
    tex = re.sub(r"\\\\(\[[^\]]*\])?", r"\\cr ", tex).replace(r"\,", r"\thinspace ").replace(r"\;", "~")
    return " ".join(tex.split())


def _code(text: str) -> str:
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence}{printable(text).strip('`')}{fence}"


def _start_of_line(text: str) -> str:
    """Text that would start a list or underline a heading, made harmless."""
    return re.sub(r"^\s*(\d*)([-+=]|(?<=\d)[.)](?= |$))", r"\1\\\2", text)


def _item(text: str) -> str:
    return "- " + text.replace("\n", "\n  ")

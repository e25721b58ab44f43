"""A short report from the parts that were kept: no formula twice, few headings, and no label lost."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import takewhile

from symfish.language.tree import Node
from symfish.report import document as doc
from symfish.report.document import Block, Display, Document, Inline, Ref, Section, Text


def run_in(blocks: Sequence[Block]) -> Iterator[Block]:
    """Each section as one that starts on its own first line, and its subsections after it likewise."""
    for block in blocks:
        if isinstance(block, Section):
            own = tuple(takewhile(lambda inner: not isinstance(inner, Section), block.blocks))
            yield from [replace(block, blocks=own, run_in=True)] * bool(own)
            yield from run_in(block.blocks[len(own) :])
        else:
            yield block


def abridged(short: Document, full: Document, sources: Mapping[str, str]) -> Document:
    """`short` with each display that it has twice cited, and an alias for each label that only `full` has.

    `sources` gives, for a section that is left out as a repeat, the scope of the model that has it. A formula
    that is left out goes by the number of its equal, of its counterpart there, or else of its section.
    """
    seen: dict[tuple[Node, ...], str] = {}

    def once(text: Text) -> Text:
        items: list[Inline] = []
        for item in text:
            if isinstance(item, Display) and item.label and not item.label.endswith(":rate"):
                first = seen.setdefault(_content(item), item.label)
                # After a comma the formula is a clause of its own, which a number cannot be.
                if (
                    first != item.label
                    and items
                    and isinstance(items[-1], str)
                    and items[-1].rstrip()[-1:].isalpha()
                ):
                    items[-1], item = items[-1].rstrip(), Ref(first)
            items.append(item)
        return tuple(items)

    short = replace(short, blocks=tuple(doc.with_texts(block, once) for block in short.blocks))
    kept = {label for label, _, _ in _labels(short.blocks, ())}
    aliases: dict[str, str] = {}
    for label, display, within in _labels(full.blocks, ()):
        options = [f"eq:{seen.get(_content(display))}"] if display else []
        for scope in filter(None, map(sources.get, within if display else ())):
            counterpart = f"eq:{scope}:{label.split(':', 2)[2]}"
            options.append(aliases.get(counterpart, counterpart))
        options += [f"sec:{outer}" for outer in reversed(within)] + sorted(
            k for k in kept if k[:4] == "sec:"
        )[:1]
        if label not in kept and (target := next((option for option in options if option in kept), None)):
            aliases[label] = target

    def cited(text: Text) -> Text:
        targets = (aliases.get(f"eq:{item.label}", "") if isinstance(item, Ref) else "" for item in text)
        return tuple(
            Ref(new[3:]) if new[:3] == "eq:" else item for item, new in zip(text, targets, strict=True)
        )

    blocks = tuple(doc.with_texts(block, cited) for block in short.blocks)
    return replace(short, blocks=blocks, aliases=tuple(aliases.items()), is_long=False)


def _content(display: Display) -> tuple[Node, ...]:
    return tuple(formula.tree for formula in display.formulas)


def _labels(
    blocks: Sequence[Block], within: tuple[str, ...]
) -> Iterator[tuple[str, Display | None, tuple[str, ...]]]:
    """Each LaTeX label, with its display if it has one, and the sections round it."""
    for block in blocks:
        if isinstance(block, Section):
            yield f"sec:{block.label}", None, within
            yield from _labels(block.blocks, (*within, block.label))
        elif isinstance(block, doc.Figure):
            yield f"fig:{block.label}", None, within
        else:
            displays = (item for item in doc.all_inlines([block]) if isinstance(item, Display))
            yield from ((f"eq:{display.label}", display, within) for display in displays if display.label)

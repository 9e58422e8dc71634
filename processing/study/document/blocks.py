"""What a document consists of, and how each kind of paragraph looks. Lengths are in pt."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Union

MM = 72 / 25.4
PAGE = (210 * MM, 297 * MM)
LEFT, RIGHT, TOP, BOTTOM = 25 * MM, 20 * MM, 27 * MM, 24 * MM
WIDTH = PAGE[0] - LEFT - RIGHT
ACCENT, GREY, RULE, HEAD = "#1F3F66", "#555555", "#A9B3BF", "#E6EBF2"
EXCEEDED, TO_DO = "#F9D3CE", "#FFF2A6"
PAGE_COUNT = "seiten"  # what a reference names to get the number of pages


class Style(NamedTuple):
    size: float = 10.0
    before: float = 0.0
    after: float = 7.0
    bold: bool = False
    colour: str = "#000000"
    indent: float = 0.0  # a number or bullet hangs in it
    leading: float = 1.38
    keeps: bool = False  # stays with what follows
    centred: bool = False


STYLES = {
    "text": Style(),
    "h1": Style(14, 22, 9, True, ACCENT, 30, 1.2, True),
    "h2": Style(11.5, 14, 6, True, ACCENT, 30, 1.2, True),
    "h3": Style(10, 10, 4, True, ACCENT, 0, 1.2, True),
    "annex": Style(14, 22, 9, True, ACCENT, 72, 1.2, True),
    "unnumbered": Style(14, 22, 9, True, ACCENT, 0, 1.2, True),
    "item": Style(after=4, indent=18),
    "source": Style(9.5, after=4, indent=30, leading=1.3),
    "caption": Style(9, 8, 4, True, indent=58, leading=1.25, keeps=True),
    "figure-caption": Style(9, 4, 10, True, indent=68, leading=1.25),
    "note": Style(8, 0, 9, colour=GREY, leading=1.25),
    "small": Style(8.5, after=4, indent=12, leading=1.25),
    "formula": Style(centred=True),
    "title": Style(24, 34, 10, True, ACCENT, leading=1.2),
    "subtitle": Style(15, 0, 5, True, leading=1.25),
    "lead": Style(11.5, 0, 12, colour=GREY, leading=1.3),
    "signature": Style(before=34),
    "toc1": Style(10, 5, 1, True, indent=24, leading=1.25),
    "toc2": Style(9.5, 0, 1, indent=24, leading=1.25),
    "toc3": Style(9.5, 0, 1.5, indent=58, leading=1.25),
}
HEADINGS = ("h1", "h2", "annex")


class Span(NamedTuple):
    text: str
    bold: bool = False
    italic: bool = False
    script: str = ""  # 'sub' or 'sup'
    marked: bool = False  # for the author's judgement
    target: str = ""  # the anchor that it refers to


Text = list[Span]


def plain(text: Text) -> str:
    return "".join(span.text for span in text)


@dataclass(eq=False)
class Paragraph:
    text: Text
    style: str = "text"
    label: str = ""  # its number or bullet
    anchor: str = ""


class Cell(NamedTuple):
    text: Text
    value: float | None = None  # for a spreadsheet, with the decimals that are printed
    digits: int = 0
    exceeded: bool = False


class Head(NamedTuple):
    text: Text
    group: Text  # above it and its neighbours of the same group
    unit: str = ""
    numeric: bool = False


@dataclass(eq=False)
class Table:
    """Without a caption it has no number; without heads it is a list of labelled facts."""

    rows: list[list[Cell]]
    heads: list[Head] = field(default_factory=list)
    caption: Paragraph | None = None
    note: Text = field(default_factory=list)

    def head_rows(self) -> Iterator[list[tuple[int, int, int, Text]]]:
        """For each row of the head its cells: first column, columns, rows and text."""
        heads, grouped = self.heads, any(head.group for head in self.heads)
        top: list[tuple[int, int, int, Text]] = []
        for k, head in enumerate(heads):
            if head.group and k and head.group == heads[k - 1].group:
                top[-1] = (top[-1][0], top[-1][1] + 1, 1, head.group)
            else:
                top.append((k, 1, 1, head.group) if head.group else (k, 1, 1 + grouped, head.text))
        if top:
            yield top
        if grouped:
            yield [(k, 1, 1, head.text) for k, head in enumerate(heads) if head.group]
        if any(head.unit for head in heads):
            yield [(k, 1, 1, [Span(head.unit)]) for k, head in enumerate(heads)]
        if self.caption and len(heads) > 4:
            yield [(k, 1, 1, [Span(str(k + 1))]) for k in range(len(heads))]

    def titled_rows(self) -> int:
        """How many rows of the head are set in bold."""
        return 1 + any(head.group for head in self.heads)

    def is_numeric(self, column: int) -> bool:
        return bool(self.heads) and self.heads[column].numeric


@dataclass(eq=False)
class Picture:
    image: Any  # a QImage
    width: float
    height: float
    right: bool = False


@dataclass(eq=False)
class Entry:
    """A line of a table of contents."""

    paragraph: Paragraph
    target: str


@dataclass(eq=False)
class Contents:
    kind: str  # of what it lists: 'chapters', 'annexes', 'tables' or 'sheets'
    entries: list[Entry] = field(default_factory=list)


@dataclass(eq=False)
class PageBreak:
    pass


@dataclass(eq=False)
class SheetPage:
    """A map sheet, on a page of its own size."""

    label: str
    title: str
    anchor: str
    layout: Any  # gives the print layout when it is called


Block = Union[Paragraph, Table, Picture, Contents, PageBreak, SheetPage]


@dataclass
class Document:
    title: str
    author: str
    header: tuple[str, str]  # left and right
    footer: str
    blocks: list[Block]

    def tables(self) -> list[tuple[Paragraph, Table]]:
        return [(b.caption, b) for b in self.blocks if isinstance(b, Table) and b.caption]

"""Blocks onto pages: what is drawn where, in pt from a page's upper left corner."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Union

from ....algorithms.core.progress import Progress
from ...styles.report_pages import BOTTOM, LEFT, PAGE, RULE, STYLES, TOP, WIDTH
from .blocks import (
    PAGE_COUNT,
    Block,
    ContentsLine,
    PageBreak,
    Paragraph,
    Picture,
    SheetPage,
    Span,
    TableBlock,
    TableOfContents,
    Text,
    plain,
)
from .columns import column_layout
from .marks import Image, Mark, Strip, Words
from .measure import in_bold, line_width, lines_of, width_of
from .table_rows import head_strip, row_strips

TextPage = list[tuple[float, Sequence[Mark]]]  # the top and the marks of each strip
Page = Union[TextPage, SheetPage]

_END = PAGE[1] - BOTTOM
_SHORT_TABLE = 170.0  # is not split
_LAST_STRIPS = 5  # before a page break stay together, so that no page holds one line alone


class Pagination:
    """A document's pages, the page number of each anchor, and the columns of each table."""

    def __init__(self, blocks: Sequence[Block], progress: Progress) -> None:
        self._blocks = blocks
        self._progress = progress
        tables = [block for block in blocks if isinstance(block, TableBlock)]
        self.columns = {table: column_layout(table) for table in tables}
        self.page_of: dict[str, int] = {}
        self.pages: list[Page] = []
        self._table_strips: dict[TableBlock, list[Strip]] = {}
        for _ in range(2):  # the first pass finds the page numbers that the second prints
            self.page_of[PAGE_COUNT] = len(self.pages)
            self._paginate()

    def _paginate(self) -> None:
        self.pages = []
        flow: list[Strip] = []
        for block in (*self._blocks, PageBreak()):
            self._progress.check()
            if isinstance(block, (PageBreak, SheetPage)):
                self._fill_pages(flow)
                flow = []
            if isinstance(block, SheetPage):
                self.pages.append(block)
                self.page_of[block.anchor] = len(self.pages)
            elif isinstance(block, Paragraph):
                flow += self._paragraph(block)
            elif isinstance(block, TableOfContents):
                flow += [strip for entry in block.entries for strip in self._contents_line(entry)]
            elif isinstance(block, Picture):
                spare = WIDTH - block.width
                image = Image(LEFT + (spare if block.right else spare / 2), 0, block)
                flow.append(Strip(block.height + 6, [image], keeps=True, before=6))
            elif isinstance(block, TableBlock):
                # Numbered tables are long, and the same in both passes.
                if block not in self._table_strips or not block.caption:
                    self._table_strips[block] = self._table(block)
                flow += self._table_strips[block]

    def _fill_pages(self, flow: list[Strip]) -> None:
        flow[-_LAST_STRIPS:] = [strip._replace(keeps=True) for strip in flow[-_LAST_STRIPS:]]
        page: TextPage = []
        y = _END
        space = 0.0
        for place, strip in enumerate(flow):
            if not strip.marks:
                space = strip.height
                continue
            strips = [strip]
            if y + _room_needed(flow, place, space) > _END:
                page = []
                self.pages.append(page)
                strips = [*strip.repeat, strip]
                y = TOP
            else:
                y += max(space, strip.before)
            for placed in strips:
                page.append((y, placed.marks))
                y += placed.height
            space = 0.0
            if strip.anchor:
                self.page_of[strip.anchor] = len(self.pages)

    def _with_page_count(self, text: Text) -> Text:
        count = str(self.page_of[PAGE_COUNT])
        return [span._replace(text=count) if span.target == PAGE_COUNT else span for span in text]

    def _paragraph(self, paragraph: Paragraph, narrower: float = 0.0) -> list[Strip]:
        """A strip for each line, and one for the space after it."""
        style = STYLES[paragraph.style]
        text = in_bold(self._with_page_count(paragraph.text), style.bold)
        lines = lines_of(text, style.size, WIDTH - style.indent - narrower)
        baseline = style.size * (style.leading / 2 + 0.33)
        leads_on = style.keeps or plain(text).endswith(":")
        strips = []
        for number, line in enumerate(lines):
            x = (WIDTH - line_width(line, style.size)) / 2 if style.centred else style.indent
            marks = [Words(LEFT + x, baseline, line, style.size, style.colour)]
            if number == 0 and paragraph.label:
                marks.insert(0, marks[0]._replace(x=LEFT, text=[Span(paragraph.label, style.bold)]))
            # No single line at the foot or the head of a page.
            keeps = leads_on or (len(lines) > 1 and number in (0, len(lines) - 2))
            strips.append(Strip(style.size * style.leading, marks, keeps))
        strips[0] = strips[0]._replace(before=style.before, anchor=paragraph.anchor)
        return [*strips, Strip(style.after, keeps=leads_on)]

    def _contents_line(self, entry: ContentsLine) -> list[Strip]:
        """Its last line is led by dots to the page number."""
        style = STYLES[entry.paragraph.style]
        *strips, last, space = self._paragraph(entry.paragraph, narrower=30)
        title = [mark for mark in last.marks if isinstance(mark, Words)][-1]
        room = LEFT + WIDTH - 24 - title.x - line_width(title.text, style.size)
        dots = Span("." * int(room / width_of(Span("."), style.size)))
        number = Span(str(self.page_of.get(entry.target, 0)), style.bold)
        marks = [
            *last.marks,
            title._replace(
                x=LEFT + WIDTH - 20 - width_of(dots, style.size), text=[dots], colour=RULE
            ),
            title._replace(x=LEFT + WIDTH - width_of(number, style.size), text=[number]),
        ]
        return [*strips, last._replace(marks=marks), space]

    def _table(self, table: TableBlock) -> list[Strip]:
        layout = self.columns[table]
        head = [head_strip(table, layout)] if table.heads else []
        caption = []
        repeat = head
        if table.caption:
            caption = self._paragraph(table.caption)
            continued = Paragraph([Span("(Fortsetzung)")], "caption", table.caption.label)
            repeat = self._paragraph(continued) + head
        rows: list[Strip] = []
        for cells in table.rows:
            self._progress.check()
            if not table.caption:
                cells = [cell._replace(text=self._with_page_count(cell.text)) for cell in cells]
            rows += row_strips(table, layout, cells)
        is_short = sum(row.height for row in rows) < _SHORT_TABLE
        last = len(rows) - 1
        for number, row in enumerate(rows):
            # A page holds at least the first three rows or the last two, and the note follows them.
            keeps = bool(table.note) if number == last else is_short or number in (0, 1, last - 1)
            rows[number] = row._replace(keeps=keeps, repeat=repeat)
        end = [Strip(11)]
        if table.note:
            end = [Strip(4, keeps=True), *self._paragraph(Paragraph(table.note, "note"))]
        return caption + head + rows + end


def _room_needed(flow: list[Strip], place: int, space: float) -> float:
    """The height of a strip with all that it keeps with; its own, if no page holds all of that."""
    strip = flow[place]
    needed = max(space, strip.before) + strip.height
    while flow[place].keeps and place + 1 < len(flow) and needed < _END - TOP:
        place += 1
        needed += flow[place].height + flow[place].before
    return needed if needed < _END - TOP else strip.height + space

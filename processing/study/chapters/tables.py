"""Tables and pictures for the templates. A column names a field, so its numbers are the layer's."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from markupsafe import Markup, escape
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QImage, QImageReader

from ....algorithms.core.periods import PERIODS
from ....algorithms.rules.assessment import WHEN
from ...styles.report_pages import MM
from .. import german
from ..document.blocks import WORKBOOK_ONLY, Block, Cell, Head, Paragraph, Picture, Span, TableBlock
from ..document.markup import inline, printable
from ..rows import ResultRow

_PICTURE_DPI = 250
_MARKED = "Rot hinterlegt"  # templates of the first release explain the colour themselves


@dataclass(frozen=True)
class Column:
    """One column of a table. Templates set these fields by their names, so they stay."""

    title: str  # markup
    field: str
    kind: Literal["text", "number", "flag"] = "text"
    unit: str = ""
    digits: int | None = None  # by default as many as its values need
    signed: bool = False
    bold: bool = False
    exceeds: str = ""  # the field that marks a cell by being above 0, or true
    group: str = ""
    words: Mapping[str, str] | None = None  # for the keys of a text field
    always: bool = False  # else it is left out where its whole group is empty
    unless_zero: bool = False  # whether a 0 counts as empty for that
    instead: str = ""  # the field whose text, if a row has it, is printed in place of its value
    note: str = ""  # markup that explains it under the table, if it is printed

    def value(self, row: ResultRow) -> float | bool | str | None:
        """What the column holds for a row."""
        if self.instead and row[self.instead]:
            return row.text(self.instead)
        if self.kind == "number":
            return row.number(self.field)
        if self.kind == "flag":
            return row.flag(self.field)
        text = getattr(row, self.field) if self.field in row.NAMED else row.text(self.field)
        return text and (self.words or {}).get(text, text)

    def says_anything(self, rows: Sequence[ResultRow]) -> bool:
        """Whether it is worth printing for these rows."""
        nothing = (None, 0.0) if self.unless_zero else (None,)
        return self.always or any(self.value(row) not in nothing for row in rows)

    def head(self) -> Head:
        """What stands above the column."""
        numeric = self.kind == "number" or bool(self.unit)
        return Head(inline(self.title), inline(self.group), self.unit, numeric)

    def cells(self, rows: Sequence[ResultRow]) -> list[Cell]:
        """The column's cells. All its numbers have the same decimals."""
        values = list(map(self.value, rows))
        digits = self.digits
        if digits is None:
            numbers = (value for value in values if isinstance(value, float))
            digits = max(map(german.decimals_needed, numbers), default=0)
        return [self._cell(row, value, digits) for row, value in zip(rows, values)]

    def _cell(self, row: ResultRow, value: float | bool | str | None, digits: int) -> Cell:
        if value is None:
            return Cell([Span(german.NONE if row["summe"] is None else "")])
        mark = row[self.exceeds]
        exceeded = mark if isinstance(mark, bool) else (row.number(self.exceeds) or 0) > 0
        bold = self.bold or row["summe"] is True
        if isinstance(value, bool):
            return Cell([Span("ja" if value else "nein", bold)], exceeded=exceeded)
        if isinstance(value, str):
            return Cell([Span(printable(value), bold)], exceeded=exceeded)
        printed = Span(german.number(value, digits, self.signed), bold)
        return Cell([printed], german.rounded(value, digits), digits, exceeded)


# Each of these gives a list, so that templates can add columns together.


def text(title: str, field: str, **options: Any) -> list[Column]:
    """A column of texts."""
    return [Column(title, field, **options)]


def flag(title: str, field: str, **options: Any) -> list[Column]:
    """A column of 'ja' and 'nein'."""
    return [Column(title, field, "flag", **options)]


def number(
    title: str, field: str, unit: str = "", digits: int | None = None, **options: Any
) -> list[Column]:
    """A column of numbers."""
    return [Column(title, field, "number", unit, digits, **options)]


def pair(
    title: str,
    name: str,
    unit: str = "",
    digits: int | None = None,
    exceeds: str = "",
    **options: Any,
) -> list[Column]:
    """The columns of day and night under one title; `name` and `exceeds` begin their fields."""
    options = {"kind": "number", "unit": unit, "digits": digits, "group": title} | options
    return [
        Column(when, f"{name}_{period}", exceeds=exceeds and f"{exceeds}_{period}", **options)
        for when, period in zip(WHEN, PERIODS)
    ]


def place_columns(rows: Sequence[ResultRow], with_area: bool = True) -> list[Column]:
    """The columns that say which receiver a row is of, and which of its storeys."""
    names = text("Immissionsort", "place_name") + (text("Gebiet", "area") if with_area else [])
    if any(row.storey for row in rows):
        title = "Geschoss" if all(row.storey for row in rows) else "Geschoss, Höhe"
        return names + text(title, "storey_or_height")
    return names + number("Höhe", "hoehe", "m", 1)


class BlockStore:
    """Keeps the blocks that templates ask for, and gives them a tag that stands for each."""

    def __init__(self) -> None:
        self.made: list[Sequence[Block]] = []
        self._marked: dict[str, bool] = {}  # the tables with an exceedance; true once asked for

    def marked_tables(self, anchor: str = "") -> list[str]:
        """The ids of the tables so far with a marked cell, of those that begin with this id.

        Without an id, those of them that nobody has asked for.
        """
        if not anchor:
            return [own for own, is_named in self._marked.items() if not is_named]
        found = [own for own in self._marked if re.match(rf"{re.escape(anchor)}(?!\d)", own)]
        self._marked.update(dict.fromkeys(found, True))
        return found

    def place(self, *blocks: Block) -> Markup:
        """The tag that puts finished blocks into the text."""
        self.made.append(blocks)
        return Markup('<made n="{}">').format(len(self.made) - 1)

    def table(
        self,
        anchor: str,
        caption: str,
        rows: Iterable[ResultRow | Mapping[str, Any]],
        columns: Iterable[Iterable[Column]],
        note: str = "",
        workbook_only: bool = False,
    ) -> Markup:
        """The tag of a numbered table, without the groups of columns that no row fills."""
        style = WORKBOOK_ONLY if workbook_only else "caption"
        filling = [row if isinstance(row, ResultRow) else ResultRow.of(row) for row in rows]
        wanted = [column for some in columns for column in some]
        filled = {
            column.group or column.field for column in wanted if column.says_anything(filling)
        }
        kept = [column for column in wanted if (column.group or column.field) in filled] or wanted
        cells = list(map(list, zip(*(column.cells(filling) for column in kept))))
        notes = list(dict.fromkeys(column.note for column in kept))
        notes.append(escape(note))
        if any(cell.exceeded for row in cells for cell in row):
            if _MARKED not in note:
                notes.insert(0, f"{_MARKED}: überschritten.")
            if not workbook_only:
                self._marked[anchor] = False
        table = TableBlock(
            rows=cells,
            heads=[column.head() for column in kept],
            caption=Paragraph(inline(escape(caption)), style, anchor=anchor),
            note=inline(german.joined(" ", *notes)),
        )
        return self.place(table)

    def picture(
        self, source: QImage | Path | str, width: float, height: float, right: bool = False
    ) -> Markup:
        """The tag of an image or a file, as large as fits into this many mm."""
        image = source if isinstance(source, QImage) else _read_picture(str(source), width, height)
        factor = MM * min(width / image.width(), height / image.height())
        return self.place(Picture(image, factor * image.width(), factor * image.height(), right))


def _read_picture(path: str, width: float, height: float) -> QImage:
    """No finer than print needs it in a box of this many mm."""
    reader = QImageReader(path)
    reader.setAutoTransform(True)
    box = (round(side / 25.4 * _PICTURE_DPI) for side in (width, height))
    printed = reader.size().scaled(*box, Qt.AspectRatioMode.KeepAspectRatio)
    if printed.width() < reader.size().width() or bytes(reader.format()) == b"svg":
        reader.setScaledSize(printed)
    return reader.read()

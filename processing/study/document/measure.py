"""Widths of text, lines and columns, in pt."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from qgis.PyQt.QtGui import QFont, QFontMetricsF

from ..sheets.themes import font_family
from .blocks import WIDTH, Span, Table, Text

UNITS = 20  # per pt, since Qt sizes fonts in whole units
PADDING = 3.5  # beside a cell's text
TABLE_SIZES = (8.5, 8.0, 7.5, 7.0, 6.5)
_LONGEST_WORD = 110.0  # in a cell; a longer one is broken
_PIECES = re.compile(r"\n| +|[^ \n]+?(?:(?<=[^\W\d])-(?=[^\W\d])|(?=[ \n])|$)")


@cache
def font(size: float, bold: bool, italic: bool) -> QFont:
    made = QFont(font_family())
    made.setPixelSize(round(size * UNITS))
    made.setBold(bold)
    made.setItalic(italic)
    made.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    made.setStyleStrategy(QFont.StyleStrategy.PreferNoShaping)  # no ligatures, for searching
    return made


def font_of(span: Span, size: float) -> QFont:
    return font(size * (0.72 if span.script else 1), span.bold, span.italic)


@lru_cache(100_000)
def width_of(span: Span, size: float) -> float:
    return QFontMetricsF(font_of(span, size)).horizontalAdvance(span.text) / UNITS


def line_width(line: Text, size: float) -> float:
    return sum(width_of(span, size) for span in line)


def in_bold(text: Text, bold: bool = True) -> Text:
    return [span._replace(bold=True) for span in text] if bold else text


def _words(text: Text) -> Iterator[Text]:
    """Words, spaces and line breaks. A word may run on over several spans, as with an index."""
    word: Text = []
    for span in text:
        for piece in _PIECES.findall(span.text):
            gap = piece[0] in " \n"
            if word and (gap or word[-1].text[-1] == "-"):
                yield word
                word = []
            if gap:
                yield [span._replace(text=piece)]
            else:
                word.append(span._replace(text=piece))
    if word:
        yield word


def lines_of(text: Text, size: float, width: float) -> list[Text]:
    if line_width(text, size) <= width + 0.01 and not any("\n" in span.text for span in text):
        return [text]
    lines: list[Text] = [[]]
    used, gap = 0.0, list[Span]()
    for word in _words(text):
        if word[0].text[0] == " ":
            gap = word * bool(lines[-1])
            continue
        if word[0].text == "\n":
            lines.append([])
            used, gap = 0.0, []
            continue
        too_long = line_width(word, size) > width + 0.01
        letters = [[s._replace(text=letter)] for s in word for letter in s.text] if too_long else []
        for part in letters or [word]:
            if lines[-1] and used + line_width(gap + part, size) > width + 0.01:
                lines.append([])
                used, gap = 0.0, []
            for span in gap + part:
                if lines[-1] and lines[-1][-1][1:] == span[1:]:
                    span = span._replace(text=lines[-1].pop().text + span.text)
                lines[-1].append(span)
            used, gap = used + line_width(gap + part, size), []
    return lines


class Columns(NamedTuple):
    size: float  # of the font
    widths: list[float]
    insets: list[float]  # from the right, which put a column of numbers under its head


def columns_of(table: Table) -> Columns:
    """They fill the page's width. The font shrinks before a word is broken."""
    count, base = len(table.rows[0] if table.rows else table.heads), TABLE_SIZES[0]
    if not table.heads:
        return Columns(
            9.5, [100.0, WIDTH - 100.0] if count == 2 else [WIDTH / count] * count, [0.0] * count
        )
    least, most = [1.0] * count, [1.0] * count
    for k in range(count):
        for text in {tuple(row[k].text) for row in table.rows}:
            most[k] = max(most[k], line_width(list(text), base))
            least[k] = max(least[k], _longest_word(list(text), base))
    values = most.copy()
    for number, row in reversed(list(enumerate(table.head_rows()))):
        for first, columns, _, title in row:
            word = _longest_word(in_bold(title, number < table.titled_rows()), base)
            lack = word - sum(least[first : first + columns]) - (columns - 1) * 2 * PADDING
            for k in range(first, first + columns):
                least[k] += max(lack, 0) / columns
    most, room = list(map(max, most, least)), WIDTH - count * (2 * PADDING + 0.5)
    # Rather a smaller font than every name on two lines.
    usual = sum(min(high, max(low, 90)) for low, high in zip(least, most))
    size = next((s for s in TABLE_SIZES[:3] if usual * s / base <= room), None)
    size = size or next((s for s in TABLE_SIZES[2:] if sum(least) * s / base <= room), 6.5)
    least, most = ([width * size / base for width in widths] for widths in (least, most))
    if sum(most) <= room:
        widths = [width + (room - sum(most)) / count for width in most]
    else:
        widths = _shared(least, most, room)
    insets = [
        max(width - values[k] * size / base - 1, 0) / 2 * table.is_numeric(k)
        for k, width in enumerate(widths)
    ]
    return Columns(size, [width + 2 * PADDING + 0.5 for width in widths], insets)


def _shared(least: list[float], most: list[float], room: float) -> list[float]:
    """The widest columns give way first, down to their longest word and then beyond."""
    floors = least if sum(least) <= room else [0.0] * len(least)
    ceilings, low, high = most if sum(least) <= room else least, 0.0, room
    for _ in range(30):
        cap = (low + high) / 2
        widths = [max(floor, min(ceiling, cap)) for floor, ceiling in zip(floors, ceilings)]
        low, high = (cap, high) if sum(widths) < room else (low, cap)
    return widths


def _longest_word(text: Text, size: float) -> float:
    return min(max((line_width(word, size) for word in _words(text)), default=0), _LONGEST_WORD)

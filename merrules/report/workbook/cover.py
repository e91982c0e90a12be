"""A workbook's first sheet, written from the top down like a page."""

from collections.abc import Sequence
from typing import Any

from xlsxwriter.utility import quote_sheetname

from merrules.report.drawing.page import Cell, Page, Section
from merrules.report.workbook.sheets import (
    HEADING,
    NAVY,
    TALLEST_ROW,
    Entry,
    lay_out,
    lines_of,
    write_text,
)
from merrules.tables.write.excel import Book

# Narrow columns, of which each cell of a line takes several.
_COLUMNS, _WIDTH = 24, 4.3
_GREY, _AMBER = "#595959", "#FDF6E7"
_ROW_PIXELS = 20
_TONES = {"gain": "#DCEBF5", "loss": "#F9E0CF", "doubt": "#FDF3D5"}
PIXELS = int(_COLUMNS * (7 * _WIDTH + 5))


class Cover:
    def __init__(self, book: Book, name: str) -> None:
        self._book, self._sheet, self._row = book, book.raw.add_worksheet(name), 0
        self._sheet.hide_gridlines(2)
        self._sheet.set_column(0, _COLUMNS - 1, _WIDTH)

    def opening(self, page: Page) -> None:
        lay_out(self._sheet, page.title)
        self._line([page.kind.upper()], font_size=9, font_color=_GREY)
        self._line([page.title], font_size=18, bold=True, font_color=NAVY)
        for name, fact in page.facts:
            self._line([f"{name}: {fact}"], font_color=_GREY)
        self._row += 1
        for warning in page.warnings:
            self._line([warning], bg_color=_TONES["loss"])
        self._line([page.conclusion], font_size=13, bold=True, bg_color="#D9E1F2")
        for finding in page.findings:
            self._line([f"• {finding}"])
        for section in page.answer:
            self.section(section)
        if page.caveats:
            self._row += 1
            self._line([page.caveats.title], bold=True, bg_color=_AMBER)
            for caveat in page.caveats.lines:
                self._line([f"• {caveat}"], font_size=10, bg_color=_AMBER)

    def chart(self, chart: Any, height: int) -> None:
        """Place a chart in a row of its own, so that no printed page ends in the middle of it."""
        self._row += 1
        self._sheet.set_row_pixels(self._row, height + _ROW_PIXELS)
        write_text(self._book, self._sheet, self._row, 0, " ", self._book.style())
        chart.set_size({"width": PIXELS, "height": height})
        self._sheet.insert_chart(self._row, 0, chart)
        self._row += 1

    def section(self, section: Section) -> None:
        self._heading(section.title)
        if section.text:
            self._line([section.text])
        for line in section.lines:
            self._line([f"• {line}"])
        if table := section.table:
            self._line(table.headings, table.numbers, **HEADING)
            for cells in table.rows:
                bold = table.has_total and cells is table.rows[-1]
                self._line(cells, table.numbers, bottom=1, bottom_color="#D9D9D9", bold=bold)
        if section.note:
            self._line([section.note], font_color=_GREY)

    def contents(self, title: str, entries: Sequence[Entry]) -> None:
        self._heading(title)
        link = self._book.style(
            font_color="#0563C1", underline=1, valign="vcenter", align="left", indent=1
        )
        for entry in entries:
            self._line([entry.name, entry.about])
            if entry.written:
                target = f"internal:{quote_sheetname(entry.name)}!A1"
                self._sheet.write_url(self._row - 1, 0, target, link, entry.name)

    def note(self, text: str) -> None:
        self._row += 1
        self._line([text], font_size=9, font_color=_GREY)

    def _heading(self, title: str) -> None:
        self._row += 1
        if title:
            self._line([title], font_size=13, bold=True, font_color=NAVY)

    def _line(self, cells: Sequence[str | Cell], numbers: Sequence[int] = (), **look: Any) -> None:
        """Write a line of cells across the page, and set its height."""
        font_size, edges = look.get("font_size", 11), _edges(len(cells), bool(numbers))
        letters = (_WIDTH + 0.7) * (10 if look.get("bold") else 11) / font_size
        places = list(zip(cells, edges, edges[1:], strict=False))
        lines = max(lines_of(str(cell), int((end - at) * letters) - 2) for cell, at, end in places)
        self._sheet.set_row(self._row, min(lines * font_size * 1.35 + 5, TALLEST_ROW))
        for k, (cell, at, end) in enumerate(places):
            tone = {"bg_color": _TONES[cell.tone]} if isinstance(cell, Cell) and cell.tone else {}
            side = {"align": "right" if k in numbers else "left", "indent": 1}
            style = self._book.style(text_wrap=True, valign="vcenter", **side, **look, **tone)
            self._sheet.merge_range(self._row, at, self._row, end - 1, "", style)
            write_text(self._book, self._sheet, self._row, at, str(cell), style)
        self._row += 1


def _edges(count: int, has_numbers: bool) -> list[int]:
    """The column at which each of a line's cells starts, and that at which the line ends."""
    first = 0 if count == 1 else 4 if has_numbers else _COLUMNS // count + 2
    rest = [first + (_COLUMNS - first) * k // max(count - 1, 1) for k in range(count - 1)]
    return [0, *rest, _COLUMNS]

"""A workbook's first sheet, written from the top down like a page."""

import textwrap
from collections.abc import Sequence
from typing import Any

from xlsxwriter.utility import quote_sheetname

from merrules.report.drawing.page import Page, Section
from merrules.report.workbook.sheets import HEADING, NAVY, Entry, write_text
from merrules.tables.write.excel import Book

_WIDTHS = (56, 32, 30)
_GREY, _AMBER = "#595959", "#FDF6E7"
_ROW_PIXELS = 20
_TALLEST_ROW = 409
PIXELS = 7 * sum(_WIDTHS)


class Cover:
    def __init__(self, book: Book, name: str) -> None:
        self._book, self._sheet, self._row = book, book.raw.add_worksheet(name), 0
        self._sheet.hide_gridlines(2)
        self._sheet.fit_to_pages(1, 0)
        for at, width in enumerate(_WIDTHS):
            self._sheet.set_column(at, at, width)

    def opening(self, page: Page) -> None:
        self._line([page.kind.upper()], font_size=9, font_color=_GREY)
        self._line([page.title], font_size=18, bold=True, font_color=NAVY)
        self._line([page.scope], font_color=_GREY)
        self._row += 1
        self._line([page.conclusion], font_size=13, bold=True, bg_color="#D9E1F2")
        for finding in page.findings:
            self._line([f"• {finding}"])
        if page.caveats:
            self._row += 1
            self._line([page.caveats.title], bold=True, bg_color=_AMBER)
            for caveat in page.caveats.lines:
                self._line([f"• {caveat}"], font_size=10, bg_color=_AMBER)

    def chart(self, chart: Any, height: int) -> None:
        """Place a chart in a row of its own, so that no printed page ends in the middle of it."""
        self._row += 1
        self._sheet.set_row_pixels(self._row, height + _ROW_PIXELS)
        write_text(self._sheet, self._row, 0, " ", self._book.style())
        chart.set_size({"width": PIXELS, "height": height})
        self._sheet.insert_chart(self._row, 0, chart)
        self._row += 1

    def section(self, section: Section) -> None:
        self._heading(section.title)
        if section.text:
            self._line([section.text])
        if section.table:
            self._line(section.table.headings, **HEADING)
            for cells in section.table.rows:
                self._line(cells, bottom=1, bottom_color="#D9D9D9")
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
        self._line([title], font_size=13, bold=True, font_color=NAVY)

    def _line(self, cells: Sequence[str], **look: Any) -> None:
        """Write a line whose last cell is merged across the page, and set its height."""
        font_size = look.get("font_size", 11)
        style = self._book.style(text_wrap=True, valign="vcenter", align="left", indent=1, **look)
        last, end = len(cells) - 1, len(_WIDTHS) - 1
        widths = [*_WIDTHS[:last], sum(_WIDTHS[last:])]
        letters = (10 if look.get("bold") else 11) / font_size
        lines = max(_lines(c, int((w - 2) * letters)) for c, w in zip(cells, widths, strict=True))
        self._sheet.set_row(self._row, min(lines * font_size * 1.35 + 5, _TALLEST_ROW))
        if last < end:
            self._sheet.merge_range(self._row, last, self._row, end, "", style)
        for at, cell in enumerate(cells):
            write_text(self._sheet, self._row, at, cell, style)
        self._row += 1


def _lines(text: str, letters: int) -> int:
    return sum(len(textwrap.wrap(part, letters)) or 1 for part in text.split("\n"))

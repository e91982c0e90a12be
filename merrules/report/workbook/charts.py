"""A workbook's charts. They are Excel's own, so that they can be restyled and pasted."""

from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl
from attrs import frozen

from merrules.bundles.parties import TOTAL
from merrules.report.conclusions import findings, gains
from merrules.report.conclusions.assessment.reading import Assessment
from merrules.report.drawing import svg
from merrules.report.drawing.charts import own_positions
from merrules.report.drawing.page import ROWS_SHOWN
from merrules.report.wording.words import Say, unit
from merrules.report.workbook.sheets import NAVY, new_sheet, write_text
from merrules.studies.folder.stored import Stored
from merrules.tables.write.excel import Book

_FRAME_PIXELS, _BAR_PIXELS = 90, 24
_LEAST_PIXELS = 260  # In a lower chart, LibreOffice breaks a long number over two lines.
_MOST_OF_A_SWEEP = 3


@frozen
class _Bars:
    title: str
    rows: Sequence[tuple[str, float]]


def add_charts(book: Book, stored: Stored, say: Say) -> Iterator[tuple[Any, int]]:
    """Each chart with its height. Their numbers go on a last sheet."""
    find = {"trial": _of_trial, "sweep": _of_sweep, "assessment": _of_assessment}.get(
        stored.kind, _of_run
    )
    if not (drawn := [bars for bars in find(stored, say) if bars.rows]):
        return
    sheet, row = new_sheet(book, say("Chart data")), 0
    sheet.set_column(0, 0, 60)
    sheet.set_column(1, 1, 20)
    for bars in drawn:
        write_text(book, sheet, row, 0, bars.title, book.header_style)
        sheet.write_blank(row, 1, None, book.header_style)
        for at, (label, value) in enumerate(bars.rows, row + 1):
            write_text(book, sheet, at, 0, label, book.style())
            sheet.write_number(at, 1, value, book.style(num_format="#,##0.00"))
        height = max(_FRAME_PIXELS + _BAR_PIXELS * len(bars.rows), _LEAST_PIXELS)
        yield _chart(book, sheet.name, row + 1, bars), height
        row += len(bars.rows) + 2


def _chart(book: Book, sheet: str, first: int, bars: _Bars) -> Any:
    labels, values = map(list, zip(*bars.rows, strict=True))
    last, chart = first + len(values) - 1, book.raw.add_chart({"type": "bar"})
    code = "#,##0" if max(map(abs, values)) >= 1000 else "#,##0.00"
    chart.add_series(
        {
            "categories": [sheet, first, 0, last, 0],
            "values": [sheet, first, 1, last, 1],
            "categories_data": labels,
            "values_data": values,
            "points": [{"fill": {"color": svg.LOSS if v < 0 else svg.GAIN}} for v in values],
            "fill": {"color": svg.GAIN},
            "data_labels": {"value": True, "num_format": code, "font": {"size": 9}},
            "gap": 50,
        }
    )
    chart.set_title({"name": bars.title, "name_font": {"size": 12, "color": NAVY}})
    chart.set_legend({"none": True})
    chart.set_y_axis({"reverse": True, "label_position": "low", "major_tick_mark": "none"})
    axis = {"visible": False, "major_gridlines": {"visible": False}}
    # The bars start at zero, with room for a label past each end.
    low, high = min(0, *values), max(0, *values)
    room = (high - low) / 4 or 1
    chart.set_x_axis(axis | {"min": low - room * (low < 0), "max": high + room})
    chart.set_chartarea({"border": {"none": True}})
    return chart


def _greatest(title: str, table: pl.DataFrame, label: str, value: str, say: Say) -> _Bars:
    rows = table.select(label, value).filter(pl.col(value) != 0)
    shown = rows.sort(-pl.col(value).abs(), label).head(ROWS_SHOWN).sort(-pl.col(value), label)
    if len(shown) < len(rows):
        title += say(": the {shown} largest of {count:,}", shown=len(shown), count=len(rows))
    named = say.area if label == "area" else say.party
    return _Bars(title, [(named(name), amount) for name, amount in shown.iter_rows()])


def _measure(stored: Stored, money: pl.Series) -> str:
    return "usd" if (money != 0).any() else stored.procedure.quantity


def _of_trial(stored: Stored, say: Say) -> Iterator[_Bars]:
    if "impacts" in stored and ((impacts := stored.table("impacts"))["change_usd"] != 0).any():
        title = say("Change in surplus by country (USD)")
        yield _greatest(title, stored.table("area_impacts"), "area", "change_usd", say)
        title = say("Change in surplus by party (USD)")
        yield _greatest(title, impacts, "party", "change_usd", say)
    else:
        changes = stored.table("changes")
        measure = _measure(stored, changes["change_usd"])
        title = say("Change in each party's position ({unit})", unit=unit(measure))
        yield _greatest(title, changes, "party", f"change_{measure}", say)


def _of_assessment(stored: Stored, say: Say) -> Iterator[_Bars]:
    study = Assessment(stored, say)
    totals = [(study.options[option], study.changes(option)[TOTAL]) for option in study.ranking]
    yield _Bars(say("Expected change in total surplus (USD)"), totals)
    for option in study.verdicts:
        rows = study.changes(option).items()
        areas = [(gains.area_name(a, say), usd) for a, usd in rows if usd and a != TOTAL]
        yield _Bars(f"{study.options[option]} (USD)", areas)


def _of_run(stored: Stored, say: Say) -> Iterator[_Bars]:
    if "surplus" in stored and ((surplus := stored.table("surplus"))["worth_usd"] != 0).any():
        yield _greatest(say("Surplus by party (USD)"), surplus, "party", "surplus_usd", say)
        return
    positions, _ = own_positions(stored)
    measure = _measure(stored, positions["usd"])
    title = say("Each party's position")
    yield _greatest(f"{title} ({unit(measure)})", positions, "party", measure, say)


def _of_sweep(stored: Stored, say: Say) -> Iterator[_Bars]:
    figures = findings.sweep_figures(stored, say)
    moving = findings.moving(figures)
    groups = (moving if len(moving) else figures).partition_by("figure")
    for rows in groups[:_MOST_OF_A_SWEEP]:
        title, shown = rows["label"][0], rows
        if len(rows) > ROWS_SHOWN:
            shown = rows[[k * (len(rows) - 1) // (ROWS_SHOWN - 1) for k in range(ROWS_SHOWN)]]
            title += say(": {shown} of {count:,} points", shown=len(shown), count=len(rows))
        yield _Bars(
            title, [(findings.in_words(stored, r, say), r["value"]) for r in shown.to_dicts()]
        )

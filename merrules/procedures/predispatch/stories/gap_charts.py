"""The report's comparison of a run with the results that the operator published."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import polars as pl
from attrs import frozen

from merrules.kernel.text import Text, tr
from merrules.report.drawing import svg
from merrules.report.drawing.charts import totals
from merrules.report.drawing.page import Panel, Section, Table
from merrules.report.wording.words import Say, money, mwh, number
from merrules.studies.folder.stored import Stored

# Published figures are rounded, so a smaller difference is none.
_SAME = 0.01
_WORST_SHOWN = 4
_SIZE = pl.col("gap").abs()


@frozen
class _Measure:
    title: Text
    table: str
    name: str
    column: str
    unit: str = "MW"
    spell: Callable[..., str] = number

    def blocks(self, stored: Stored) -> Iterator[pl.DataFrame]:
        ours, theirs = pl.col(self.column), pl.col(f"published_{self.column}")
        for block in stored.blocks(self.table):
            gap = (ours - theirs).round(6)
            yield block.select("date", "period", name=self.name, ours=ours, theirs=theirs, gap=gap)

    def label(self, say: Say) -> str:
        return f"{say(self.title)} ({self.unit})"


_MEASURES = (
    _Measure(tr("Nodal prices"), "price_gaps", "node", "price", "USD/MWh", money),
    _Measure(tr("Offers cleared"), "cleared_gaps", "offer", "mw"),
    _Measure(tr("Contracts scheduled"), "schedule_gaps", "contract", "mw"),
    _Measure(tr("Cuts to contracts"), "schedule_gaps", "contract", "cut_mw"),
)


@frozen
class _Distance:
    """`worst` has the worst hour of each of the names that differ most."""

    measure: _Measure
    count: int
    same: int
    total: float
    most: float
    worst: list[dict[str, Any]]


def sections(stored: Stored, say: Say) -> Iterator[Section]:
    """Of a trial, only the baseline is under the rules that the operator applied."""
    run = stored.sides[0]
    found = [_distance(run, measure) for measure in _MEASURES if measure.table in run]
    if not found:
        return
    title = say("How far this is from the published results")
    if stored.kind == "trial":
        title = say("How far the baseline is from the published results")
    if not (found := [each for each in found if each.count]):
        yield Section(title, say("No published row has the date, period and name of a result."))
        return
    text = " ".join([_verdict(found, say), *_cuts(run, say)])
    note = say(
        "Each row compares hour by hour. Figures within {same} count as equal. The notices say "
        "how many published rows had nothing to compare with.",
        same=_SAME,
    )
    panels, legend = _prices_by_hour(run, say)
    yield Section(title, text, panels, legend, _overview(found, say), note)
    if any(each.worst for each in found):
        yield _where_most(found, say)


def _distance(run: Stored, measure: _Measure) -> _Distance:
    count = same = 0
    total, sizes, worst = 0.0, [0.0], []
    for block in measure.blocks(run):
        size = block.select(_SIZE).to_series().to_numpy()
        count, same = count + len(size), same + int((size <= _SAME).sum())
        total += size.sum()
        sizes.append(size.max(initial=0))
        worst.append(_worst(block))
    return _Distance(measure, count, same, total, max(sizes), _worst(pl.concat(worst)).to_dicts())


def _worst(rows: pl.DataFrame) -> pl.DataFrame:
    ranked = rows.filter(_SIZE > _SAME).sort(-_SIZE, "date", "period", "name")
    return ranked.unique("name", keep="first", maintain_order=True).head(_WORST_SHOWN)


def _verdict(found: Sequence[_Distance], say: Say) -> str:
    if not (apart := [say(each.measure.title).lower() for each in found if each.worst]):
        return say("Every figure compared equals the published one.")
    return say("It differs from what was published in {what}.", what=say.series(apart))


def _cuts(run: Stored, say: Say) -> Iterator[str]:
    ours = pl.col("reduced")
    theirs = pl.col("published_reduced").fill_null(pl.col("published_cut_mw") > _SAME)
    figures = {
        "ours": pl.col("cut_mw").sum(),
        "theirs": pl.col("published_cut_mw").sum(),
        "only_ours": (ours & ~theirs).sum(),
        "only_theirs": (~ours & theirs).sum(),
        "count": pl.len(),
    }
    sums = pl.concat(block.select(**figures) for block in run.blocks("schedule_gaps")).sum()
    if (row := sums.row(0, named=True))["count"]:
        yield say(
            "From the contracts compared it cuts {ours}, and the operator cut {theirs}. Hours of "
            "a contract that only this run cuts: {only_ours:,}; that only the operator cut: "
            "{only_theirs:,}.",
            **row | {side: mwh(row[side]) for side in ("ours", "theirs")},
        )


def _prices_by_hour(run: Stored, say: Say) -> tuple[list[Panel], list[tuple[str, str]]]:
    series = [
        (colour, totals(run, "price_gaps", pl.col(column), "period").drop("sum").rows())
        for colour, column in ((svg.COLOURS[1], "published_price"), (svg.GAIN, "price"))
    ]
    if not series[0][1]:
        return [], []
    names = say("Published: mean price by hour, in USD/MWh"), say("This run")
    legend = [(colour, name) for (colour, _), name in zip(series, names, strict=True)]
    return [Panel("", svg.lines(say("Nodal prices"), series, height=180))], legend


def _overview(found: Sequence[_Distance], say: Say) -> Table:
    headings = "", say("Compared"), say("Equal"), say("Mean gap"), say("Largest gap")
    rows = [
        (
            each.measure.label(say),
            f"{each.count:,}",
            f"{each.same:,} ({100 * each.same // each.count}%)",
            each.measure.spell(each.total / each.count),
            each.measure.spell(each.most),
        )
        for each in found
    ]
    return Table(headings, rows, range(1, 5))


def _where_most(found: Sequence[_Distance], say: Say) -> Section:
    headings = "", say("Where"), say("Hour"), say("This run"), say("Published"), say("Gap")
    rows = [
        (
            "" if k else each.measure.label(say),
            row["name"],
            f"{row['date']} P{row['period']}",
            each.measure.spell(row["ours"]),
            each.measure.spell(row["theirs"]),
            each.measure.spell(row["gap"], signed=True),
        )
        for each in found
        for k, row in enumerate(each.worst)
    ]
    tables = say.series(dict.fromkeys(each.measure.table for each in found))
    return Section(
        say("Where it differs most"),
        say("The nodes, offers and contracts that differ most, each in its worst hour."),
        table=Table(headings, rows, range(3, 6)),
        note=say("Every hour is in {tables}.", tables=tables),
    )

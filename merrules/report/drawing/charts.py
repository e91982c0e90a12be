"""Kinds of chart, from which each procedure makes its own."""

from collections.abc import Callable, Iterator, Sequence

import polars as pl

from merrules.report.drawing import svg
from merrules.report.drawing.page import ROWS_SHOWN, Panel, Section
from merrules.report.wording.headings import in_folder
from merrules.report.wording.naming import of_quantity
from merrules.report.wording.words import Say, usd
from merrules.studies.folder.stored import Stored
from merrules.tables.schema import TableSchema

PANEL = 378, 150
_PANELS_SHOWN = 8
_ROUNDING_USD = 0.015

Values = dict[str, float]


def of_procedure(stored: Stored, say: Say) -> Iterator[Section]:
    if stored.procedure.charts:
        yield from stored.procedure.charts(stored, say)


def side_names(say: Say) -> tuple[str, str]:
    return say("Baseline"), say("Trial")


def greatest(rows: pl.DataFrame, column: str) -> pl.DataFrame:
    """The parties with the most of either sign, from the highest value down."""
    most = rows.sort(-pl.col(column).abs(), "party").head(ROWS_SHOWN)
    return most.sort(-pl.col(column), "party")


def among(shown: int, count: int, table: TableSchema, say: Say) -> str:
    if shown == count:
        return ""
    return say(
        "The {shown} largest of {count:,}. All are in the table {table}.",
        shown=shown,
        count=count,
        table=in_folder(table, say.lang),
    )


def own_positions(stored: Stored) -> tuple[pl.DataFrame, str]:
    """A run's `positions` with the money of the case's own hours, and the table that has it.

    `positions` may hold a whole month's money beside a day's. `surplus` never does.
    """
    rows = stored.table("positions")
    cash = stored.table("surplus").select("party", "cash_usd")
    both = rows.join(cash, "party", "left", maintain_order="left")
    if not ((both["cash_usd"] - both["usd"]).abs() > _ROUNDING_USD).any():
        return rows, "positions"
    return both.with_columns(usd=pl.coalesce("cash_usd", "usd")).drop("cash_usd"), "surplus"


def positions(stored: Stored, say: Say) -> Iterator[Section]:
    (rows, table), quantity = own_positions(stored), stored.procedure.quantity
    has_money = (rows["usd"] != 0).any()
    measure = "usd" if has_money else quantity
    shown, bars = greatest(rows, measure), []
    for row in shown.to_dicts():
        size = of_quantity(stored, row[quantity], say)
        label = f"{usd(row['usd'])} · {size}" if has_money else size
        bars.append(svg.Bar(say.party(row["party"]), [row[measure]], label))
    if bars:
        title = say("Each party's position")
        text = say("Money is positive when received.") if has_money else ""
        note = among(len(shown), len(rows), stored.schema(table), say)
        yield Section(title, text, [Panel("", svg.bars(title, bars, ()))], note=note)


def totals(
    stored: Stored,
    table: str,
    value: pl.Expr,
    *by: str | pl.Expr,
    where: pl.Expr | bool = True,
    naming: Sequence[str] = (),
    scaled: bool = True,
) -> pl.DataFrame:
    """The `sum` and the `mean` of a value in each group, taken a block of the table at a time.

    A sample's days are `scaled` to the whole case.
    """
    amounts = {"sum": value.sum(), "count": value.count()}
    if scaled and "sample" in stored.record and "date" in stored.schema(table).columns:
        weight = stored.weight
        amounts = {"sum": (value * weight).sum(), "count": (value.is_not_null() * weight).sum()}
    named = (
        pl.col(each) if isinstance(each, str) else each for each in (amounts["sum"], where, *by)
    )
    needed = {n for each in named if isinstance(each, pl.Expr) for n in each.meta.root_names()}
    blocks = [
        block.filter(where).group_by(*by).agg(**amounts)
        for block in stored.blocks(table, naming, needed)
    ]
    keys = blocks[0].columns[:-2]
    whole = pl.concat(blocks).group_by(keys).sum() if len(blocks) > 1 else blocks[0]
    # Rounded, so that the order of addition cannot move a bar or a digit.
    mean = (pl.col("sum") / pl.col("count")).round(6)
    rows = whole.select(*keys, pl.col("sum").round(6), mean=mean)
    return rows.filter(whole["count"] > 0).sort(keys)


def sums(table: str, column: str, by: str) -> Callable[[Stored], Values]:
    return lambda side: dict(totals(side, table, pl.col(column), by).drop("mean").iter_rows())


def means(table: str, column: str, by: str) -> Callable[[Stored], Values]:
    return lambda side: dict(totals(side, table, pl.col(column), by).drop("sum").iter_rows())


def by_country(rows: pl.DataFrame, say: Say) -> pl.DataFrame:
    """With each code in `area` turned into its country's name."""
    return rows.with_columns(area=pl.Series(map(say.area, rows["area"]), dtype=pl.String))


def ranking(
    stored: Stored,
    title: str,
    text: str,
    values: Callable[[Stored], Values],
    spell: Callable[[float], str],
    say: Say,
) -> Iterator[Section]:
    """Bars for the greatest values of a run, or pairs for those that a trial moves most."""
    sides = [values(side) for side in stored.sides]
    found = {name: [side.get(name, 0.0) for side in sides] for side in sides for name in side}
    size = {name: max(map(abs, pair)) for name, pair in found.items()}
    moves = {name: abs(pair[-1] - pair[0]) for name, pair in found.items()}
    names = sorted((n for n in found if size[n]), key=lambda n: (-moves[n], -size[n], n))
    rows = [
        svg.Bar(name, found[name], " → ".join(map(spell, found[name])))
        for name in sorted(names[:ROWS_SHOWN], key=lambda name: (-size[name], name))
    ]
    if rows:
        which = say("largest of")
        if len(sides) > 1:
            which = say("that change most, of")
        shown = f"{len(rows)} {which} {len(names):,}."
        note = say("The ") + shown if len(rows) < len(names) else ""
        chart = Panel("", svg.bars(title, rows, _colours(stored)))
        yield Section(title, text, [chart], _legend(stored, say), note=note)


def profiles(
    stored: Stored, title: str, text: str, rows: Callable[[Stored], pl.DataFrame], say: Say
) -> Iterator[Section]:
    """Lines from rows of name, x and y: one chart for a run, and a panel a name for a trial."""
    sides = [rows(side) for side in stored.sides]
    names = sorted({name for side in sides for name in side[:, 0]})
    xs = sorted({x for side in sides for x in side[:, 1]})
    labels = {float(k): x for k, x in enumerate(xs) if isinstance(x, str)} or None
    found = [{(name, x): y for name, x, y in side.iter_rows()} for side in sides]

    def line(side: int, name: str) -> svg.Points:
        return [(k if labels else x, found[side].get((name, x))) for k, x in enumerate(xs)]

    if len(sides) == 1 and 0 < len(names) <= len(svg.COLOURS):
        legend = list(zip(svg.COLOURS, names, strict=False))
        chart = svg.lines(title, [(colour, line(0, name)) for colour, name in legend], names=labels)
        yield Section(title, text, [Panel("", chart)], legend)
    elif names:
        span, colours = [y for side in found for y in side.values()], _colours(stored)
        panels = []
        for name in names[:_PANELS_SHOWN]:
            series = [(colour, line(side, name)) for side, colour in enumerate(colours)]
            panels.append(Panel(name, svg.lines(name, series, *PANEL, span, labels)))
        shown = f"{len(panels)} {say('of')} {len(names)}."
        note = say("The first ") + shown if len(panels) < len(names) else ""
        yield Section(title, text, panels, _legend(stored, say), note=note)


def _colours(stored: Stored) -> tuple[str, ...]:
    return (svg.BASELINE, svg.GAIN)[-len(stored.sides) :]


def _legend(stored: Stored, say: Say) -> list[tuple[str, str]]:
    if stored.kind != "trial":
        return []
    return list(zip(_colours(stored), side_names(say), strict=True))

"""The order of the market's steps, for one day."""

from collections.abc import Iterator

import polars as pl
from attrs import evolve

from merrules.bundles.declared import widened
from merrules.bundles.procedure import Levying, Procedure, Results, summary
from merrules.kernel.bundle.code import Deferred, deferred
from merrules.kernel.context import Context
from merrules.kernel.meaning import has_earlier_meaning
from merrules.kernel.text import tr
from merrules.procedures import parts_of
from merrules.procedures.auction.steps import PROCEDURE as AUCTION
from merrules.procedures.congestion.steps import PROCEDURE as CONGESTION
from merrules.procedures.congestion.steps import settle_hours
from merrules.procedures.market import auctions, month_end, reusing
from merrules.procedures.market.backing import contracts_with_rights
from merrules.procedures.market.surplus import terms
from merrules.procedures.predispatch.day.redispatch import HOURLY_RESULTS
from merrules.procedures.predispatch.steps import PROCEDURE as PREDISPATCH
from merrules.procedures.shared.calendar import month_of
from merrules.procedures.shared.handover import case_for, seeing
from merrules.studies import surplus
from merrules.tables.schema import TableSchema, table_schema
from merrules.tables.table import Case
from merrules.tables.write.writer import tidy

STEPS = {step.name: step for step in (AUCTION, PREDISPATCH, CONGESTION)}


def check(case: Case) -> None:
    for step in (AUCTION, PREDISPATCH) if _has_auction(case) else (PREDISPATCH,):
        step.check(case_for(step, case, {}))


def _has_auction(case: Case) -> bool:
    """Whether the case holds an auction. Requests with none are refused."""
    if case["auction"].frame.is_empty():
        message = tr("there is no table auction to say when it is held. Add one.")
        case["requests"].refuse(pl.lit(True), "request", message)
    return len(case["auction"].frame) > 0


def run(case: Case, context: Context) -> Results:
    has_auction = _has_auction(case)
    auction = auctions.held(case, context) if has_auction else {}
    _tell_if_beside_the_point(case, auction, context)
    rights = {"rights": auction["rights"]} if has_auction else {}
    if has_auction:
        contracts = contracts_with_rights(case, auction, context.notify)
        case = Case({**case.tables, "contracts": contracts}, case.days)
        context = context.seeing({"contracts": lambda: contracts})
    if not has_earlier_meaning():
        context = seeing(context, AUCTION, auction)
    day = reusing.of_the_day(PREDISPATCH, case_for(PREDISPATCH, case, rights), auction, context)
    tables = _named(AUCTION, auction) | _named(PREDISPATCH, day)
    summaries = [day["summary"]]
    if len(day["periods"]):
        handed = {name: tables[f"predispatch/{name}"] for name in ("prices", "flows", "schedule")}
        earned = settle_hours(
            case_for(CONGESTION, case, handed | rights), seeing(context, PREDISPATCH, day)
        )
        tables |= _named(CONGESTION, {"rents": earned.rents})
        tables |= month_end.open_tables(case, auction, earned)
        summaries.append(summary(rent_usd=float(earned.rents["rent_usd"].sum())))
    cash = surplus.added(terms(case, tables)).select("party", usd="cash_usd")
    figures = pl.concat(summaries).unique("figure", keep="first", maintain_order=True)
    return {
        **tables,
        "positions": pl.concat([cash, day["positions"].drop("usd")], how="diagonal"),
        "summary": figures.filter(pl.col("figure").is_in(list(PROCEDURE.figures))),
    }


def _tell_if_beside_the_point(case: Case, auction: Results, context: Context) -> None:
    month = month_of(case.days[0])
    if auction and len(auction["awards"]) and month not in auction["awards"]["month"]:
        message = tr(
            "The auction sells no rights for {month}, so it has no effect on those days.",
            month=month,
        )
        context.notify("other_months", month, message)


def _row_dates(table: str, rows: pl.DataFrame, case: Case) -> pl.Series | None:
    is_the_auctions = any(schema.name == table for schema in AUCTION.results)
    return AUCTION.levying.row_dates(table, rows, case) if is_the_auctions else None


def _named(step: Procedure, results: Results) -> dict[str, pl.DataFrame]:
    """A step's tables, each under `STEP/TABLE`."""
    given = (schema for schema in step.results if schema.name in results)
    return {f"{step.name}/{schema.name}": tidy(results[schema.name], schema) for schema in given}


def _results(step: Procedure) -> Iterator[TableSchema]:
    date = {"date": table_schema("prices").columns["date"]}
    for schema in step.results:
        dated = widened(schema, date) if schema.name in month_end.BY_DAY else schema
        yield evolve(dated, name=f"{step.name}/{schema.name}")


_TAKEN = {s.name: s for step in STEPS.values() for s in (*step.inputs, *step.optional)}
# Congestion does not check what a contract names, but the predispatch does.
_TAKEN["contracts"] = table_schema("contracts")
_LEFT_OUT = {"redispatch", *HOURLY_RESULTS, *(schema.name for schema in PREDISPATCH.inputs)}
_CONCERNS = tuple(concern for step in STEPS.values() for concern in step.concerns)
_OF_CONCERNS = {c.figure: step.figures[c.figure] for step in STEPS.values() for c in step.concerns}
_PREDISPATCH_FIGURES = {
    name: words
    for name, words in PREDISPATCH.figures.items()
    if name not in PREDISPATCH.not_headlines
}

PROCEDURE = Procedure(
    **parts_of("market"),
    title=tr("The whole market"),
    run=run,
    check=check,
    levying=Levying(row_dates=_row_dates, covered=month_end.hours_covered),
    closing=month_end.close,
    earlier_steps=(AUCTION,),
    corrections=Deferred(f"{__package__}.corrections", "CORRECTIONS"),
    inputs=PREDISPATCH.inputs,
    optional=[schema for name, schema in _TAKEN.items() if name not in _LEFT_OUT],
    results=[schema for step in STEPS.values() for schema in _results(step)],
    once=tuple(schema.name for schema in _results(AUCTION)),
    directions=PREDISPATCH.directions,
    caveats=PREDISPATCH.caveats,
    dated_by=PREDISPATCH.dated_by,
    span="day",
    quantity="mwh",
    figures={
        **_PREDISPATCH_FIGURES,
        "rent_usd": CONGESTION.figures["rent_usd"],
        "ivdt_usd": tr("IVDT of the case's hours (USD)"),
        **_OF_CONCERNS,
    },
    not_headlines=tuple(_OF_CONCERNS),
    concerns=_CONCERNS,
    responses=Deferred(f"{__package__}.responses", "RESPONSES"),
    unanswered=deferred(f"{__package__}.responses", "unanswered"),
)

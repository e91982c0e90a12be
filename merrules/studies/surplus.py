"""Surplus: each party's cash, plus the worth of what it buys less the cost of what it supplies.

A procedure gives its terms as rows of `TERMS`. A row with `area` and `mw` only places its party.
A row with no `month` belongs to the month of its part of the case.
"""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from typing import Any

import polars as pl

from merrules.bundles.parties import AGENT_CODE, COUNTRIES, MARKET, REGION
from merrules.bundles.procedure import Procedure, Results
from merrules.kernel.text import Notice, tr
from merrules.studies.replaying import replays_before
from merrules.tables.money import apportion
from merrules.tables.table import Case

AMOUNTS = ("cash_usd", "worth_usd", "assumed_usd")
_PLACE = ("party", "area", "placed_by", "month")
TERMS = dict.fromkeys(_PLACE, pl.String) | dict.fromkeys(("mw", *AMOUNTS), pl.Float64)
# A stated area comes first, then the country of an agent's code, and then the most MW.
_STATED, _CODE, BY_RIGHTS = "agents", "code", "rights"
_PARTIES_NAMED = 5


def added(frames: Iterable[pl.DataFrame]) -> pl.DataFrame:
    """Several frames of terms as one, with a row for each party, area and month."""
    whole = pl.concat([pl.DataFrame(schema=TERMS), *frames], how="diagonal_relaxed")
    return whole.drop_nulls("party").group_by(_PLACE, maintain_order=True).sum()


def cash(party: str, usd: Any) -> pl.DataFrame:
    """A term of cash for a party in brackets, which has no row unless it has money."""
    return pl.DataFrame({"party": [party], "cash_usd": [float(usd)]}).filter(usd != 0)


def of_part(procedure: Procedure, case: Case, results: Results) -> pl.DataFrame:
    """One part's terms of surplus. By default they are its positions, which the market pays."""
    if procedure.surplus:
        frames = [*procedure.surplus(case, results)]
    elif (positions := results.get("positions")) is not None:
        amounts = positions.select("party", pl.col("^(usd|worth_usd|month)$"))
        terms = amounts.rename({"usd": "cash_usd"}, strict=False)
        frames = [terms, cash(MARKET, -added([terms])["cash_usd"].sum())]
    else:
        frames = []
    if "agents" in case.tables and "area" in case["agents"].frame.columns:
        frames.append(
            case["agents"].frame.select(party="agent", area="area", placed_by=pl.lit(_STATED))
        )
    terms = added(frames)
    placed = added([terms, _placed_by_code(terms["party"].unique().sort(), areas_of(case))])
    return dated(placed, case.days)


def dated(terms: pl.DataFrame, days: Sequence[date]) -> pl.DataFrame:
    """The terms of these days, each with its month. Days of several months cannot supply one."""
    first, last = (f"{day:%Y-%m}" for day in (days[0], days[-1]))
    month = pl.col("month").fill_null(first) if "month" in terms else pl.lit(first)
    return terms.with_columns(month=month) if first == last else terms


def areas_of(case: Case) -> set[str]:
    columns = (t.frame["area"] for t in case.tables.values() if "area" in t.frame.columns)
    return {str(area) for column in columns for area in column.unique().drop_nulls()}


def of_new_parties(parties: pl.Series, areas: Collection[str]) -> pl.DataFrame:
    """Place the parties that no table does. One that is an area's code belongs to that area."""
    parties = parties.unique().sort()
    own = parties.filter(parties.is_in(list(areas))).to_frame()
    own = own.with_columns(area="party", placed_by=pl.lit(_CODE))
    return pl.concat([own, _placed_by_code(parties, areas)])


def _placed_by_code(parties: pl.Series, areas: Collection[str]) -> pl.DataFrame:
    """The agents whose code names a country that is one of the case's `areas`."""
    known = {digit: area for digit, area in COUNTRIES.items() if area in areas}
    area = (
        pl.col("party")
        .str.extract(AGENT_CODE)
        .replace_strict(known, default=None, return_dtype=pl.String)
    )
    return parties.to_frame().with_columns(area=area, placed_by=pl.lit(_CODE)).drop_nulls()


def _areas(terms: pl.DataFrame) -> pl.DataFrame:
    """Each party's area, and whether it is `assumed` from requests or rights alone."""
    basis = pl.col("placed_by")
    rows = terms.drop_nulls("area")
    if replays_before("1.2.0"):
        rows = rows.filter(basis.ne_missing(_CODE))
    places = rows.group_by("party", "area").agg(
        stated=basis.eq_missing(_STATED).any(),
        coded=basis.eq_missing(_CODE).any(),
        mw=pl.col("mw").sum().round(6),
        assumed=basis.eq_missing(BY_RIGHTS).all(),
    )
    ranked = places.sort(~pl.col("stated"), ~pl.col("coded"), -pl.col("mw"), "area")
    return ranked.unique("party", keep="first").select("party", "area", "assumed").sort("party")


def assumed_areas(terms: pl.DataFrame) -> list[Notice]:
    assumed = [f"{party} ({area})" for party, area, _ in _areas(terms).filter("assumed").rows()]
    if not assumed:
        return []
    message = tr(
        "Only requests or rights place these parties, so each was put in the area where it "
        "withdraws most: {parties}. To place them, give the table agents a column area.",
        parties=", ".join(assumed[:_PARTIES_NAMED]) + ", …" * (len(assumed) > _PARTIES_NAMED),
    )
    return [Notice("area_assumed", "agents.area", message)]


def by_party(terms: pl.DataFrame) -> pl.DataFrame:
    """Each party's surplus, as `usd`, not yet rounded."""
    whole = terms.group_by("party").agg(usd=(pl.col("cash_usd") + pl.col("worth_usd")).sum())
    return whole.sort("party")


def table(terms: pl.DataFrame) -> pl.DataFrame:
    """The table `surplus`. Cash is rounded so that its total stays what it was."""
    rows = terms.group_by("party").agg(pl.col(AMOUNTS).sum()).sort("party")
    rows = rows.join(_areas(terms).drop("assumed"), "party", "left", maintain_order="left")
    if len(rows):
        cents = apportion(rows["cash_usd"].round(6).to_numpy())
        rows = rows.with_columns(cash_usd=cents / 100)
    rows = rows.with_columns(pl.col("area").fill_null(REGION), pl.col(AMOUNTS).round(6).round(2))
    return rows.with_columns(surplus_usd=pl.col("cash_usd") + pl.col("worth_usd"))


def impacts(before: pl.DataFrame, after: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """How the surplus of each party and of each area changes between two tables `surplus`.

    A party keeps its baseline's area, so that moving it cannot pass for a gain.
    """
    both = before.join(after, "party", "full", coalesce=True)
    both = both.with_columns(pl.col(pl.Float64).fill_null(0.0))

    def change(name: str) -> pl.Expr:
        return pl.col(f"{name}_usd_right") - pl.col(f"{name}_usd")

    parties = both.sort("party").select(
        "party",
        area=pl.coalesce("area", "area_right"),
        baseline_usd="surplus_usd",
        trial_usd="surplus_usd_right",
        change_usd=change("surplus"),
        **{f"{name}_change_usd": change(name) for name in ("cash", "worth", "assumed")},
    )
    areas = parties.group_by("area").agg(pl.col("baseline_usd", "trial_usd", "change_usd").sum())
    return {"impacts": parties, "area_impacts": areas.sort("area")}

"""The order of the steps of the equivalence."""

from calendar import isleap
from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from merrules.bundles.procedure import Procedure, Results, can_check, result_table, summary
from merrules.kernel.context import Context
from merrules.kernel.errors import Fault, gathering, refuse
from merrules.kernel.hooks.model import cite
from merrules.kernel.text import tr
from merrules.procedures import parts_of
from merrules.procedures.equivalence import hooks, inputs
from merrules.procedures.equivalence.inputs import DIRECTION_FROM, PRODUCTS, TO_PANAMA
from merrules.procedures.equivalence.model import Link, LinkFigures
from merrules.procedures.shared.calendar import HOURS_IN_A_DAY
from merrules.procedures.shared.settling import sums
from merrules.tables.table import Case

ByHolder = Mapping[tuple[str, str], float]

_DAYS_IN_A_COMMON_YEAR = 365
_LEAST_MW = 1e-6


def run(case: Case, context: Context) -> Results:
    (link,) = inputs.read_rows(Link, case["link"])
    figures = context.rule(hooks.link_figures)(link)
    access = {(row["agent"], row["direction"]): row["mw"] for row in case["access_rights"].rows()}
    terms = result_table("link_terms", link_terms(link, figures, access, context))
    plants = result_table("plant_backing", back(case, link, context))
    by_holder = plants.group_by("agent", "direction").agg(pl.col("backed_mw").sum())
    backed = {(agent, direction): mw for agent, direction, mw in by_holder.iter_rows()}
    theta = dict(terms.select("direction", "theta").iter_rows())

    amount, certified, rows = context.rule(hooks.amount), {}, []
    for holder in sorted({*access, *backed}):
        access_mw, plants_mw = access.get(holder, 0.0), backed.get(holder, 0.0)
        usable_mw = access_mw * theta[holder[1]]
        equivalent = amount(usable_mw, plants_mw, figures)
        certified[holder] = equivalent.mw
        parts = equivalent.limited_by, access_mw, usable_mw, plants_mw, figures.factor
        rows.append((*holder, *product(holder[1], equivalent.mw, link), *parts, cite(amount.rule)))
    equivalences = result_table("equivalences", rows)

    checks, exports = check_commitments(case, certified, context)
    return {
        "equivalences": equivalences,
        "link_terms": terms,
        "plant_backing": plants,
        "commitment_checks": checks,
        "rationing": result_table("rationing", ration(case, exports, context)),
        "positions": result_table(
            "positions", ((agent, 0, mw, None) for (agent, _), mw in certified.items())
        ),
        "summary": summary(
            **sums(equivalences, "firm_power_mw", "firm_energy_mwh_day"),
            excluded_plants=plants["excluded"].count(),
        ),
    }


def link_terms(
    link: Link, figures: LinkFigures, access: ByHolder, context: Context
) -> Iterator[tuple[Any, ...]]:
    for direction in PRODUCTS:
        total = sum(mw for (_, way), mw in sorted(access.items()) if way == direction)
        theta = context.rule(hooks.access)(link, total)
        quality = figures.loss_pct, figures.availability_pct, figures.basis
        yield direction, total, link.max_transfer_mw, theta, *quality


def back(case: Case, link: Link, context: Context) -> list[tuple[Any, ...]]:
    history = inputs.read_history(case["availability"], context.notify)
    checks, backing = context.rules(hooks.admission), context.rule(hooks.backing)
    rows: list[tuple[Any, ...]] = []
    faults: list[Fault] = []
    for plant in inputs.read_plants(case["plants"]):
        head = plant.plant, plant.agent, DIRECTION_FROM[plant.country], 100 - plant.committed_pct
        with gathering(faults):
            if failed := [check.rule for check in checks if check(link, plant)]:
                reasons = ";".join(rule.name for rule in failed)
                rows.append((*head, None, 0.0, None, reasons, cite(*failed)))
            else:
                got = backing(link, plant, history.filter(plant=plant.plant))
                rows.append((*head, got.failure_index, got.mw, got.basis, None, cite(backing.rule)))
    refuse(faults)
    return rows


def product(direction: str, mw: float, link: Link) -> tuple[float | None, ...]:
    """Firm power, or else firm energy for a day and for the year."""
    if direction == TO_PANAMA:
        return mw, None, None
    daily = mw * HOURS_IN_A_DAY
    return None, daily, daily * (_DAYS_IN_A_COMMON_YEAR + isleap(link.date.year))


def check_commitments(
    case: Case, certified: ByHolder, context: Context
) -> tuple[pl.DataFrame, ByHolder]:
    """The checks, and the backed exports. With no commitments, what is certified is exported."""
    call = context.rule(hooks.commitment)
    if not can_check(case["commitments"], None, cite(call.rule), context.notify):
        return result_table("commitment_checks", []), certified
    committed, exports, rows = inputs.read_commitments(case["commitments"]), {}, []
    for holder in sorted({*certified, *committed}):
        (agent, direction), has, sold = holder, certified.get(holder, 0), committed.get(holder, 0)
        exports[holder] = backed = call(has, sold)
        _, unit, per_mw = PRODUCTS[direction]
        amounts = [mw * per_mw for mw in (has, sold, max(has - backed, 0), sold - backed)]
        rows.append((agent, direction, unit, *amounts, cite(call.rule)))
        if sold - backed > _LEAST_MW:
            excess = f"{amounts[-1]:,.3f} {unit}"
            message = tr(
                "{agent} has sold {excess} more than is certified in the direction {direction}."
            ).filled(agent=agent, excess=excess, direction=direction)
            context.notify("double_commitment", agent, message)
    return result_table("commitment_checks", rows), exports


def ration(case: Case, exports: ByHolder, context: Context) -> Iterator[tuple[Any, ...]]:
    for row in case["shortages"].frame.sort("event", "country").to_dicts():
        if not case["commitments"].given:
            message = tr(
                "With no commitments, each agent is taken to export all that it is certified for."
            )
            context.notify("exports_assumed", "shortages", message)
        call, direction = context.rule(hooks.rationing), DIRECTION_FROM[row["country"]]
        sales = {agent: mw for (agent, way), mw in exports.items() if way == direction and mw}
        home, abroad = call(row["supply_mw"], row["demand_mw"], sum(sales.values()))
        cuts = [(None, row["demand_mw"], home), *((a, mw, abroad) for a, mw in sales.items())]
        for agent, mw, cut in cuts:
            amounts = mw, 100 * cut, mw * cut, mw * (1 - cut)
            yield row["event"], row["country"], agent, *amounts, cite(call.rule)


PROCEDURE = Procedure(
    **parts_of("equivalence"),
    title=tr("Colombia–Panama equivalence"),
    run=run,
    check=inputs.check_tables,
    inputs=("link", "access_rights", "plants"),
    optional=("availability", "commitments", "shortages"),
    results=("equivalences", "link_terms", "plant_backing", "commitment_checks", "rationing"),
    dated_by=("link",),
    figures={
        "firm_power_mw": tr("Firm power in Panama (MW)"),
        "firm_energy_mwh_day": tr("Firm energy in Colombia (MWh/day)"),
        "excluded_plants": tr("Plants that do not count"),
    },
)

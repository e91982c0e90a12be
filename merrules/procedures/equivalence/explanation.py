"""The equivalence, explained for an agent or a plant."""

from collections.abc import Iterator, Sequence

import polars as pl

from merrules.kernel.text import tr
from merrules.report.explanations.inquiry import (
    Inquiry,
    Row,
    Subject,
    among_inputs,
    among_results,
    total,
)
from merrules.report.wording.words import Say, mw, number

_BASES = {
    "oef_mwh_year": tr("its firm energy obligation (OEF)"),
    "firm_energy_mwh_month": tr("its firm energy in the critical month"),
    "firm_power_mw": tr("its firm power"),
    "effective_capacity_mw": tr("its capacity, less forced outages"),
}


def _backing(inquiry: Inquiry, row: Row) -> str:
    say, plant = inquiry.say, row["plant"]
    inquiry.related.add(plant)
    if row["excluded"]:
        names = row["excluded"].split(";")
        clauses = inquiry.cite("equivalence.admission", only=names)
        why = f"{say.series(map(inquiry.term, names))} {clauses}"
        return say("{plant} does not count: {why}.", plant=plant, why=why)
    size, free = mw(row["backed_mw"]), f"{number(row['uncommitted_pct'])}%"
    basis = say(_BASES.get(row["basis"], row["basis"] or ""))
    index = "" if row["failure_index"] is None else f" (IHF {number(row['failure_index'], 6)})"
    clause = inquiry.cite("equivalence.backing")
    if inquiry.is_amended("equivalence.backing"):
        return say("{plant} backs {size} {clause}.", plant=plant, size=size, clause=clause)
    return say(
        "{plant} backs {size}: the uncommitted {free} of {basis}{index} {clause}.",
        plant=plant,
        size=size,
        free=free,
        basis=basis,
        index=index,
        clause=clause,
    )


def _plant(inquiry: Inquiry) -> Iterator[str]:
    for row in inquiry.mine("plant_backing", "plant").to_dicts():
        yield f"{row['agent']}, {row['direction']}. {_backing(inquiry, row)}"


def _agent(inquiry: Inquiry) -> Iterator[str]:
    say, plants = inquiry.say, inquiry.mine("plant_backing", "agent")
    for row in inquiry.mine("equivalences", "agent").to_dicts():
        way, backed = row["direction"], mw(row["plants_mw"])
        step = say("In the direction {way}, its plants back {backed}.", way=way, backed=backed)
        yield inquiry.details(
            step, (_backing(inquiry, p) for p in plants.filter(direction=way).to_dicts())
        )
        yield from _certified(inquiry, row)
    for row in inquiry.mine("commitment_checks", "agent").to_dicts():
        unit = row["unit"].replace("day", say("day"))
        sold, excess = (f"{number(row[name])} {unit}" for name in ("committed", "excess"))
        clause = inquiry.cite("equivalence.commitment")
        yield say(
            "It has sold {sold}, of which {excess} have no backing {clause}.",
            sold=sold,
            excess=excess,
            clause=clause,
        )
    for row in inquiry.mine("rationing", "agent").to_dicts():
        clause = inquiry.cite("equivalence.rationing")
        cut = f"{mw(row['cut_mw'])} ({number(row['cut_pct'])}%) {clause}"
        yield say(
            "In the shortage {event}, its export is cut by {cut}.", event=row["event"], cut=cut
        )


def _certified(inquiry: Inquiry, row: Row) -> Iterator[str]:
    say = inquiry.say
    (link,) = inquiry.rows("link_terms", pl.col("direction") == row["direction"]).to_dicts()
    yield say(
        "Its access right is {own}. All rights come to {sold} on a link of {most}, so θ "
        "is {theta} and it can use {usable}.",
        own=mw(row["access_mw"]),
        sold=mw(link["access_mw"]),
        most=mw(link["max_transfer_mw"]),
        theta=number(link["theta"], 6),
        usable=f"{mw(row['usable_access_mw'])} {inquiry.cite('equivalence.access')}",
    )
    yield say(
        "The link's {basis} figures are {loss}% of losses and {up}% of availability, a "
        "factor of {factor} {clause}.",
        basis=say("design") if link["basis"] == "design" else say("observed"),
        loss=number(link["loss_pct"]),
        up=number(link["availability_pct"]),
        factor=number(row["link_factor"], 6),
        clause=inquiry.cite("equivalence.link"),
    )
    bound = say("its plants") if row["limited_by"] == "plants" else say("its access right")
    clause = inquiry.cite("equivalence.amount")
    yield say(
        "Limited by {bound}, it is certified for {amount} {clause}.",
        bound=bound,
        amount=_amount(row, say),
        clause=clause,
    )


def _amount(row: Row, say: Say) -> str:
    if row["firm_power_mw"] is None:
        return say("{energy} MWh a day of firm energy", energy=number(row["firm_energy_mwh_day"]))
    return mw(row["firm_power_mw"]) + say(" of firm power")


def _country(inquiry: Inquiry) -> Iterator[str]:
    say, here = inquiry.say, _plants_here(inquiry)
    plants = inquiry.rows("plant_backing", pl.col("plant").is_in(here["plant"].implode()))
    step = say(
        "It has {count}, which back {size} of exports:",
        count=say.count(len(here), "plant|plants"),
        size=mw(total(plants, "backed_mw")),
    )
    yield inquiry.details(step, (_backing(inquiry, plant) for plant in plants.to_dicts()))
    own = inquiry.rows("equivalences", pl.col("agent").is_in(here["agent"].implode()))
    lines = (f"{row['agent']}, {row['direction']}: {_amount(row, say)}" for row in own.to_dicts())
    clause = inquiry.cite("equivalence.amount")
    yield inquiry.details(say("Its agents are certified for this {clause}:", clause=clause), lines)
    shortages = inquiry.mine("rationing", "country").unique("event", maintain_order=True)
    for row in shortages.to_dicts():
        yield say(
            "In the shortage {event}, its demand and its backed exports are cut by {cut}% "
            "{clause}.",
            event=row["event"],
            cut=number(row["cut_pct"]),
            clause=inquiry.cite("equivalence.rationing"),
        )


def _plants_here(inquiry: Inquiry) -> pl.DataFrame:
    return inquiry.stored.input("plants", pl.col("country") == inquiry.subject)


def _certificates(inquiry: Inquiry, agents: Sequence[str]) -> dict[str, str]:
    say, rows = inquiry.say, inquiry.rows("equivalences", pl.col("agent").is_in(agents))
    return {
        say(
            "The certificate of {agent} for {way}", agent=row["agent"], way=row["direction"]
        ): _amount(row, say)
        for row in rows.to_dicts()
    }


def _of_agent(inquiry: Inquiry) -> dict[str, str]:
    return _certificates(inquiry, [inquiry.subject])


def _of_country(inquiry: Inquiry) -> dict[str, str]:
    return _certificates(inquiry, _plants_here(inquiry)["agent"].to_list())


def _of_plant(inquiry: Inquiry) -> dict[str, str]:
    backed = total(inquiry.mine("plant_backing", "plant"), "backed_mw")
    return {inquiry.say("The power that it backs"): mw(backed)}


SUBJECTS = [
    Subject(tr("Agent"), among_results("equivalences", "agent"), _agent, _of_agent),
    Subject(tr("Plant"), among_results("plant_backing", "plant"), _plant, _of_plant),
    Subject(tr("Country"), among_inputs("plants", "country"), _country, _of_country),
]

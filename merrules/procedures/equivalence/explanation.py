"""The equivalence, explained for an agent or a plant."""

from collections.abc import Iterator

import polars as pl

from merrules.kernel.text import Text
from merrules.report.explanations.inquiry import Inquiry, Row, Subject, among_results
from merrules.report.words import mw, number

_BASES = {
    "oef_mwh_year": Text(
        "its firm energy obligation (OEF)", "su Obligación de Energía Firme (OEF)"
    ),
    "firm_energy_mwh_month": Text(
        "its firm energy in the critical month", "su energía firme del mes crítico"
    ),
    "firm_power_mw": Text("its firm power", "su Potencia Firme de Largo Plazo"),
    "effective_capacity_mw": Text(
        "its capacity, less forced outages",
        "su capacidad efectiva, menos la indisponibilidad forzada",
    ),
}


def _backing(inquiry: Inquiry, row: Row) -> str:
    say, plant = inquiry.say, row["plant"]
    if row["excluded"]:
        names = row["excluded"].split(";")
        clauses = inquiry.cite("equivalence.admission", only=names)
        why = f"{say.series(map(say.term, names))} {clauses}"
        return say(f"{plant} does not count: {why}.", f"{plant} no cuenta: {why}.")
    size, free = mw(row["backed_mw"]), f"{number(row['uncommitted_pct'])}%"
    basis = say(_BASES.get(row["basis"], row["basis"] or ""))
    index = "" if row["failure_index"] is None else f" (IHF {number(row['failure_index'], 6)})"
    clause = inquiry.cite("equivalence.backing")
    return say(
        f"{plant} backs {size}: the uncommitted {free} of {basis}{index} {clause}.",
        f"{plant} respalda {size}: el {free} no comprometido de {basis}{index} {clause}.",
    )


def _plant(inquiry: Inquiry) -> Iterator[str]:
    for row in inquiry.mine("plant_backing", "plant").to_dicts():
        yield f"{row['agent']}, {row['direction']}. {_backing(inquiry, row)}"


def _agent(inquiry: Inquiry) -> Iterator[str]:
    say, plants = inquiry.say, inquiry.mine("plant_backing", "agent")
    for row in inquiry.mine("equivalences", "agent").to_dicts():
        way, backed = row["direction"], mw(row["plants_mw"])
        step = say(
            f"In the direction {way}, its plants back {backed}.",
            f"En el sentido {way}, sus plantas respaldan {backed}.",
        )
        yield inquiry.details(
            step, (_backing(inquiry, p) for p in plants.filter(direction=way).to_dicts())
        )
        yield from _certified(inquiry, row)
    for row in inquiry.mine("commitment_checks", "agent").to_dicts():
        unit = row["unit"].replace("day", say("day", "día"))
        sold, excess = (f"{number(row[name])} {unit}" for name in ("committed", "excess"))
        clause = inquiry.cite("equivalence.commitment")
        yield say(
            f"It has sold {sold}, of which {excess} have no backing {clause}.",
            f"Ha vendido {sold}, de los cuales {excess} carecen de respaldo {clause}.",
        )
    for row in inquiry.mine("rationing", "agent").to_dicts():
        clause = inquiry.cite("equivalence.rationing")
        cut = f"{mw(row['cut_mw'])} ({number(row['cut_pct'])}%) {clause}"
        yield say(
            f"In the shortage {row['event']}, its export is cut by {cut}.",
            f"En el racionamiento {row['event']}, su exportación se reduce en {cut}.",
        )


def _certified(inquiry: Inquiry, row: Row) -> Iterator[str]:
    say = inquiry.say
    (link,) = inquiry.rows("link_terms", pl.col("direction") == row["direction"]).to_dicts()
    own, usable = (
        mw(row["access_mw"]),
        f"{mw(row['usable_access_mw'])} {inquiry.cite('equivalence.access')}",
    )
    sold, most, theta = mw(link["access_mw"]), mw(link["max_transfer_mw"]), number(link["theta"], 6)
    yield say(
        f"Its access right is {own}. All rights come to {sold} on a link of {most}, so θ is "
        f"{theta} and it can use {usable}.",
        f"Su DFACI es de {own}. Los DFACI suman {sold} en un enlace de {most}, por lo que θ es "
        f"{theta} y puede usar {usable}.",
    )
    loss, up, factor = (
        number(link["loss_pct"]),
        number(link["availability_pct"]),
        number(row["link_factor"], 6),
    )
    basis = (
        say("design", "de diseño") if link["basis"] == "design" else say("observed", "observados")
    )
    clause = inquiry.cite("equivalence.link")
    yield say(
        f"The link's {basis} figures are {loss}% of losses and {up}% of availability, a factor of "
        f"{factor} {clause}.",
        f"Los valores {basis} del enlace son {loss}% de pérdidas y {up}% de disponibilidad: un "
        f"factor de {factor} {clause}.",
    )
    bound = (
        say("its plants", "sus plantas")
        if row["limited_by"] == "plants"
        else say("its access right", "su DFACI")
    )
    if row["firm_power_mw"] is None:
        energy = number(row["firm_energy_mwh_day"])
        amount = say(f"{energy} MWh a day of firm energy", f"{energy} MWh diarios de Energía Firme")
    else:
        amount = mw(row["firm_power_mw"]) + say(" of firm power", " de Potencia Firme")
    clause = inquiry.cite("equivalence.amount")
    yield say(
        f"Limited by {bound}, it is certified for {amount} {clause}.",
        f"Limitado por {bound}, se le certifican {amount} {clause}.",
    )


SUBJECTS = [
    Subject(Text("Agent", "Agente"), among_results("equivalences", "agent"), _agent),
    Subject(Text("Plant", "Planta"), among_results("plant_backing", "plant"), _plant),
]

"""Why a node has its price: the marginal offer, then each binding limit, then losses."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from merrules.bundles.procedure import schemas_of
from merrules.grid.constants import TOLERANCE_MW
from merrules.grid.limits import Limits
from merrules.procedures.shared.network import corridors, in_service, read_network, read_transfers
from merrules.report.explanations.inquiry import Inquiry, Row, at, total, when
from merrules.report.wording.words import money
from merrules.studies.verification.audits import HALF_A_CENT
from merrules.tables.schema import TableSchema
from merrules.tables.table import ROW, Case, Table


def tell(inquiry: Inquiry) -> Iterator[str]:
    say, mine = inquiry.say, inquiry.mine("prices", "node")
    row = inquiry.pick(mine, pl.col("price").fill_null(-np.inf))
    if row["price"] is None:
        yield say("It has no price, since its island has no offers.")
        return
    priced = mine["price"].drop_nulls()
    low, high, clause = money(min(priced)), money(max(priced)), inquiry.cite("predispatch.pricing")
    if low == high:
        yield say("Its price is {price} USD/MWh {clause}.", price=low, clause=clause)
    else:
        yield say(
            "Its price is {mean} USD/MWh on average, from {low} to {high} {clause}.",
            mean=money(total(mine, "price") / len(priced)),
            low=low,
            high=high,
            clause=clause,
        )
    step = say(
        "Take {when}, when it was {price} USD/MWh.", when=when(row, say), price=money(row["price"])
    )
    yield inquiry.details(step, _parts(inquiry, row))


def _parts(inquiry: Inquiry, row: Row) -> Iterator[str]:
    say, limits = inquiry.say, _limits_in(inquiry, row)
    nodes, island = limits.topology.network.nodes, limits.topology.island
    here = nodes.index(inquiry.subject)
    start = _start(inquiry, row, [nodes[k] for k in np.flatnonzero(island == island[here])])
    if start["offer"]:
        yield say(
            "{price} at node {node}, where the offer {offer} of {agent} is marginal",
            **{name: start[name] for name in ("node", "offer", "agent")},
            price=money(start["nodal"]),
        )
    else:
        yield say(
            "{price} at node {node}, the island's lowest. No offer's own price sets it",
            price=money(start["nodal"]),
            node=start["node"],
        )
    rest, there = row["price"] - start["nodal"], nodes.index(start["node"])
    bound = inquiry.in_hour("binding_limits", row, pl.col("price") > 0).sort("limit")
    positions = {limits.label(k): k for k in range(len(limits.mw))}
    for name, worth in bound.select("limit", "price").rows():
        (loads,) = limits.sensitivities(np.array([positions[name]]))
        share = loads[there] - loads[here]
        if abs(part := worth * share) > HALF_A_CENT:
            rest -= part
            yield say(
                "{part} for the limit {name}, which is full and worth {worth}. Each MW brought "
                "here puts {share:.3f} MW on it",
                part=money(part, signed=True),
                name=say.limit(name),
                worth=money(worth),
                share=share,
            )
    if abs(rest) > HALF_A_CENT:
        has_losses = limits.topology.network.loss_factor.any()
        cause = say("losses on the way") if has_losses else say("the pricing rule")
        if has_losses and inquiry.is_amended("predispatch.pricing"):
            cause = say("losses and the amended pricing rule")
        yield say("{part} for {cause}", part=money(rest, signed=True), cause=cause)


def _start(inquiry: Inquiry, row: Row, island: list[str]) -> Row:
    """The offer that sets a node's price: the nearest in price, and partly cleared if any is.

    With none, it is the island's cheapest node.
    """
    prices = inquiry.in_hour("prices", row, pl.col("node").is_in(island))
    prices = prices.select("node", nodal="price").sort("nodal", "node")
    cleared = inquiry.in_hour("cleared", row).select("offer", "block", cleared="mw")
    offers = inquiry.stored.input("offers", at(row) & (pl.col("side") != "transmission"))
    blocks = offers.join(cleared, ["offer", "block"]).join(prices, "node")
    marginal = blocks.filter((pl.col("price") - pl.col("nodal")).abs() < HALF_A_CENT)
    if marginal.is_empty():
        return prices.row(0, named=True) | {"offer": None}
    is_partial = pl.col("cleared").is_between(TOLERANCE_MW, pl.col("mw") - TOLERANCE_MW)
    distance = (pl.col("nodal") - row["price"]).abs()
    elsewhere = pl.col("node") != inquiry.subject
    return marginal.sort(~is_partial, distance, elsewhere, "offer").row(0, named=True)


def _limits_in(inquiry: Inquiry, row: Row) -> Limits:
    """The hour's limits, built only for their sensitivities, so no rule is asked their size."""
    day, stored = row["date"], inquiry.stored
    names = "nodes", "branches", "outages", "transfer_limits", "branch_groups"
    schemas = schemas_of(stored.procedure)
    case = Case({name: _table(stored.input(name), schemas[name]) for name in names}, (day,))
    network = read_network(case)
    closed = in_service(case, network, day, day, day, row["period"])
    borders = {(t.from_area, t.to_area): 0.0 for t in read_transfers(case["transfer_limits"].frame)}
    return Limits(network.topology(closed), corridors(case, network, borders))


def _table(rows: pl.DataFrame, schema: TableSchema) -> Table:
    return Table(schema, rows.with_row_index(ROW), schema.name, frozenset(rows.columns))

"""Turns a day's tables into the periods that its rules are given."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import polars as pl
from attrs import Factory, define

from merrules.grid.arrays import Floats
from merrules.grid.limits import Limits
from merrules.grid.network import Network
from merrules.grid.solver.cache import SolverCache
from merrules.kernel.context import Context
from merrules.procedures.predispatch import hooks
from merrules.procedures.predispatch.period.model import Contracts, Hour, Offers
from merrules.procedures.shared.calendar import month_of
from merrules.procedures.shared.network import (
    corridors,
    in_service,
    positions,
    read_network,
    read_transfers,
)
from merrules.procedures.shared.rights import Right, read_rights
from merrules.tables.table import Case

_SIGNS = {"injection": 1.0, "withdrawal": -1.0, "transmission": 0.0}


@define
class Day:
    """One day's inputs. Each table is sorted, so that the order of its rows cannot matter."""

    case: Case
    date: date
    network: Network
    agents: tuple[str, ...]
    rights: Mapping[str, Right]
    offers: pl.DataFrame
    contracts: pl.DataFrame
    national: pl.DataFrame
    solver_cache: SolverCache
    _limits: dict[object, Limits] = Factory(dict)
    _transfers: dict[int | None, dict[tuple[str, str], float]] = Factory(dict)

    @property
    def periods(self) -> list[int]:
        frames = self.offers, self.contracts, self.national
        return sorted({period for frame in frames for period in frame["period"].unique()})

    def hour(self, period: int, owed_usd: Floats, context: Context) -> Hour:
        national = _rows_of(self.national, period)
        nodes = national.drop_in_place("_node")
        return Hour(
            self.date,
            period,
            self.limits(period, context),
            self.agents,
            _offers(_rows_of(self.offers, period)),
            _contracts(_rows_of(self.contracts, period)),
            national,
            nodes.to_numpy(),
            self.rights,
            owed_usd,
            self.case,
            self.solver_cache,
        )

    def limits(self, period: int, context: Context) -> Limits:
        """A period's limits. Consecutive periods with the same ones share a warm start."""
        closed = in_service(self.case, self.network, self.date, self.date, self.date, period)
        named = self.case["transfer_limits"].frame["period"].to_numpy() == period
        rules = context.ruleset.hooks.get(hooks.transfer_limit.name, ())
        # Under built-in rules, the periods that no row names all have the same transfer limits.
        is_usual = not named.any() and all(rule.built_in for rule in rules)
        if (own := None if is_usual else period) not in self._transfers:
            self._transfers[own] = self._transfer_limits(period, context)
        transfers = self._transfers[own]
        if (key := (closed.tobytes(), *transfers.items())) not in self._limits:
            sums = corridors(self.case, self.network, transfers)
            self._limits = {key: Limits(self.network.topology(closed), sums)}
        return self._limits[key]

    def _transfer_limits(self, period: int, context: Context) -> dict[tuple[str, str], float]:
        if (rows := self.case["transfer_limits"].frame).is_empty():
            return {}
        rule = context.rule(hooks.transfer_limit)
        return {(t.from_area, t.to_area): rule(t) for t in read_transfers(rows, self.date, period)}


def read_day(case: Case, cache: SolverCache) -> Day:
    (day,), network = case.days, read_network(case)
    offers = case["offers"].frame.sort("period", "offer", "block")
    national = case["national"].frame.sort("period", "node", "meter")
    contracts = case["contracts"].frame.sort("period", "contract")
    required = pl.when(pl.col("kind") == "CF").then("required_mw")
    contracts = contracts.with_columns(
        pl.col("transmission_payer").fill_null(pl.col("buyer")),
        required_mw=required.fill_null(pl.col("declared_mw")),
    )
    parties = {"_seller": "seller", "_buyer": "buyer", "_payer": "transmission_payer"}
    before_a_redispatch = case["obligations"].frame["agent"]
    named = [offers["agent"], *contracts[list(parties.values())], before_a_redispatch]
    agents = tuple(pl.concat(named).unique().sort())
    ends = {"_source": "injection_node", "_sink": "withdrawal_node"}
    contracts = contracts.with_columns(
        **{to: positions(contracts[name], agents) for to, name in parties.items()},
        **{to: positions(contracts[name], network.nodes) for to, name in ends.items()},
    )
    places = contracts.select("period", "contract", _contract=pl.int_range(pl.len()).over("period"))
    offers = offers.join(places, ["period", "contract"], "left", maintain_order="left")
    offers = offers.with_columns(
        pl.col("_contract").fill_null(-1),
        _agent=positions(offers["agent"], agents),
        _node=positions(offers["node"], network.nodes),
        _sign=pl.col("side").replace_strict(_SIGNS, return_dtype=pl.Float64),
    )
    national = national.with_columns(_node=positions(national["node"], network.nodes))
    rights = {r.right: r for r in read_rights(case["rights"]) if r.stands_in(month_of(day))}
    return Day(case, day, network, agents, rights, offers.rechunk(), contracts, national, cache)


def _rows_of(frame: pl.DataFrame, period: int) -> pl.DataFrame:
    first, end = np.searchsorted(frame["period"].to_numpy(), (period, period + 1)).tolist()
    return frame.slice(first, end - first)


def _offers(rows: pl.DataFrame) -> Offers:
    names = ("_agent", "_node", "_sign", "mw", "price", "_contract")
    return Offers(rows, *(rows[name].to_numpy() for name in names))


def _contracts(rows: pl.DataFrame) -> Contracts:
    names = ("_seller", "_buyer", "_payer", "_source", "_sink", "declared_mw", "required_mw")
    kind = rows["kind"].to_numpy()
    return Contracts(rows, kind == "CF", kind == "CNFFF", *(rows[n].to_numpy() for n in names))

"""The predispatch's result tables."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl
from attrs import astuple, fields_dict

from merrules.bundles.procedure import Results, result_table, summary
from merrules.grid.arrays import Floats
from merrules.grid.constants import TOLERANCE_MW
from merrules.procedures.predispatch.day.redispatch import HOURLY_RESULTS
from merrules.procedures.predispatch.period.clearing import Outcome
from merrules.procedures.predispatch.period.model import Obligations
from merrules.tables.money import to_the_cent

Columns = Mapping[str, Any]


class Tables:
    """Takes in a day's periods one by one, and keeps only what is reported of them."""

    def __init__(
        self, nodes: Sequence[str], branches: Sequence[str], agents: Sequence[str]
    ) -> None:
        self._nodes, self._branches, self._agents = (
            pl.Series(names, dtype=pl.String) for names in (nodes, branches, agents)
        )
        self._periods: dict[str, list[Columns]] = {}
        self._rows: dict[str, list[tuple[Any, ...]]] = {name: [] for name in _BY_ROW}
        self._when: list[tuple[Any, int]] = []

    def add(self, outcome: Outcome, removed_before: int) -> None:
        hour = outcome.schedule.hour
        self._when.append((hour.date, hour.period))
        for name, columns in self._by_column(outcome).items():
            self._periods.setdefault(name, []).append(columns)
        for name, rows in _BY_ROW.items():
            found = list(rows(outcome))[removed_before if name == "removals" else 0 :]
            self._rows[name] += [(hour.date, hour.period, *row) for row in found]

    def whole(self) -> dict[str, pl.DataFrame]:
        when = pl.DataFrame(self._when, {"date": pl.Date, "period": pl.Int64}, orient="row")
        tables = {name: result_table(name, self._rows.get(name, ())) for name in HOURLY_RESULTS}
        for name, periods in self._periods.items():
            columns = {column: _joined([each[column] for each in periods]) for column in periods[0]}
            sizes = [len(next(iter(each.values()))) for each in periods]
            owner = np.repeat(np.arange(len(periods)), sizes)
            tables[name] = when[owner].hstack(pl.DataFrame(columns))
        return tables

    def _by_column(self, outcome: Outcome) -> dict[str, Columns]:
        hour, dispatch = outcome.schedule.hour, outcome.dispatch
        energies = ("declared_mw", "required_mw", "injection_mw", "withdrawal_mw")
        return {
            "schedule": {name: hour.contracts.rows[name] for name in ("contract", "kind")}
            | {name: getattr(dispatch, name) for name in energies},
            "cleared": {name: hour.offers.rows[name] for name in ("offer", "block")}
            | {"mw": dispatch.cleared_mw},
            "prices": {"node": self._nodes, "price": outcome.prices.by_node},
            "flows": {
                "branch": self._branches,
                "flow_mw": dispatch.solution.flows,
                "national_flow_mw": outcome.schedule.national.flows,
                "loss_mw": dispatch.loss_mw,
                "national_loss_mw": dispatch.national_loss_mw,
            },
            "obligations": self._obligations(outcome),
        }

    def _obligations(self, outcome: Outcome) -> Columns:
        hour, dispatch = outcome.schedule.hour, outcome.dispatch
        offers, contracts = hour.offers, hour.contracts
        traded = offers.sign * dispatch.cleared_mw * (offers.contract < 0)

        def by_agent(party: Any, of_offers: Floats, of_contracts: Floats) -> Floats:
            agents, mw = np.concatenate([offers.agent, party]), np.append(of_offers, of_contracts)
            return np.bincount(agents, mw, len(hour.agents)).astype(float)

        sold, bought = np.maximum(traded, 0), np.maximum(-traded, 0)
        columns = {
            "owed_usd": outcome.parts_usd.sum(axis=1),
            **dict(zip(fields_dict(Obligations), outcome.parts_usd.T, strict=True)),
            "injection_mw": by_agent(contracts.seller, sold, dispatch.injection_mw),
            "withdrawal_mw": by_agent(contracts.buyer, bought, dispatch.withdrawal_mw),
        }
        parties = offers.agent, contracts.seller, contracts.buyer, contracts.payer
        present = np.flatnonzero(np.bincount(np.concatenate(parties)))
        return {"agent": self._agents[present]} | {n: c[present] for n, c in columns.items()}


def _joined(parts: list[Any]) -> Any:
    if isinstance(parts[0], pl.Series):
        return pl.concat(parts, rechunk=True)
    return np.concatenate(parts)


def _cuts(outcome: Outcome) -> list[tuple[Any, ...]]:
    """The rows of `cuts`. The cuts from all the runs of one iteration add up to one row."""
    names = outcome.schedule.hour.contracts.rows["contract"].to_list()
    totals: dict[tuple[int, str, str], Floats] = {}
    full: dict[tuple[int, str, str], dict[str, None]] = {}
    for cut, clause in zip(outcome.schedule.cuts, outcome.clauses, strict=True):
        for k in np.flatnonzero(cut.declared_mw).tolist():
            key = k, cut.cause, clause
            totals[key] = totals.get(key, 0) + np.array([cut.declared_mw[k], cut.required_mw[k]])
            full.setdefault(key, {}).update(dict.fromkeys(cut.limits.get(k, ())))
    return [
        (names[key[0]], *key[1:], *totals[key], "; ".join(full[key]) or None)
        for key in sorted(totals, key=lambda key: key[0])
    ]


def _periods(outcome: Outcome) -> Iterator[tuple[Any, ...]]:
    offers, dispatch = outcome.schedule.hour.offers, outcome.dispatch
    welfare = np.where(offers.sign > 0, -1, 1) * offers.price @ dispatch.cleared_mw
    loss_mw = (dispatch.loss_mw - dispatch.national_loss_mw).sum()
    yield welfare, outcome.parts_usd.sum(), loss_mw, outcome.runs, *astuple(outcome.weights)


def _binding_limits(outcome: Outcome) -> Iterator[tuple[Any, ...]]:
    limits, limit_mw = outcome.schedule.hour.limits, outcome.schedule.national.limit_mw
    used = outcome.dispatch.solution.usage
    for k in np.union1d(limits.corridors, np.flatnonzero(used >= limit_mw - TOLERANCE_MW)):
        yield limits.label(k), used[k], limit_mw[k], outcome.prices.by_limit[k]


def _removals(outcome: Outcome) -> Iterator[tuple[Any, ...]]:
    for gone, clause in outcome.removed.items():
        after = ";".join(gone.after) or None
        yield gone.agent, gone.owed_usd, gone.available_usd, gone.cause, clause, after


def _refunds(outcome: Outcome) -> Iterator[tuple[Any, ...]]:
    for refund, clause in outcome.refunds:
        yield *astuple(refund)[:-1], to_the_cent(refund.refund_usd), clause


_BY_ROW = {
    "cuts": _cuts,
    "periods": _periods,
    "binding_limits": _binding_limits,
    "removals": _removals,
    "refunds": _refunds,
}


def totals(tables: Results) -> Results:
    """`positions` and `summary`. A party's energy is what it injects less what it withdraws."""
    owed, periods = tables["obligations"], tables["periods"]
    net_mwh = pl.col("injection_mw") - pl.col("withdrawal_mw")
    positions = pl.concat([
        owed.select(party="agent", usd=-pl.col("owed_usd"), mwh=net_mwh),
        tables["refunds"].select(party="agent", usd="refund_usd", mwh=0.0),
    ])  # fmt: skip
    figures = {
        "periods": len(periods),
        "withdrawn_mwh": owed["withdrawal_mw"].sum(),
        "cut_mwh": tables["cuts"]["declared_cut_mw"].sum(),
        "loss_mwh": periods["loss_mw"].sum(),
        "cvt_usd": periods["cvt_usd"].sum(),
        "welfare_usd": periods["welfare_usd"].round(2).sum(),
    }
    return {
        "positions": positions.group_by("party", maintain_order=True).sum(),
        "summary": summary(**{name: float(value) for name, value in figures.items()}),
    }

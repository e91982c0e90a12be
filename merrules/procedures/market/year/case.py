"""The tables of the example year."""

from collections.abc import Callable, Iterator, Mapping

import polars as pl

from merrules.procedures.market.year import deals, facts, grid, hourly

_BUILDERS: dict[str, Callable[[], pl.DataFrame]] = {
    "nodes": grid.nodes,
    "branches": grid.branches,
    "transfer_limits": grid.transfer_limits,
    "outages": grid.outages,
    "agents": lambda: facts.agents().select("agent", "area", authorised=True),
    "guarantees": lambda: facts.agents().select("agent", "available_usd"),
    "auction": deals.auction,
    "requests": deals.requests,
    "projected_prices": deals.projected_prices,
    "offers": hourly.offers,
    "contracts": hourly.contracts,
    "national": hourly.national,
}


class Tables(Mapping[str, pl.DataFrame]):
    """Builds a table when it is asked for, since a report needs only one to recognise the year."""

    def __getitem__(self, name: str) -> pl.DataFrame:
        return _BUILDERS[name]()

    def __iter__(self) -> Iterator[str]:
        return iter(_BUILDERS)

    def __len__(self) -> int:
        return len(_BUILDERS)

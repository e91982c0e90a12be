"""The market's auctions, which are solved once however many days and sides need them."""

import threading
from functools import partial

import polars as pl
from attrs import evolve

from merrules.bundles.procedure import Results
from merrules.kernel.bundle import code
from merrules.kernel.context import Context
from merrules.kernel.meaning import meaning_now
from merrules.procedures.auction import responses
from merrules.procedures.auction.steps import PROCEDURE as AUCTION
from merrules.procedures.market.reusing import Ran, once
from merrules.procedures.shared.handover import case_for
from merrules.tables.table import Case, fingerprint

# An assessment asks for the auctions of all its sides on every day, so many must be kept.
_MOST_KEPT, _MOST_BYTES = 500, 64_000_000
_thread = threading.local()


def held(case: Case, context: Context) -> Results:
    """The auctions' results. What they asked of the rules goes into this day's journal too."""
    days, limits = tuple(case["auction"].frame["date"].unique().sort()), case["transfer_limits"]
    of_an_auction = pl.col("date").is_in(days).fill_null(True)
    own = {**case.tables, "transfer_limits": limits.filter(of_an_auction)}
    case = case_for(AUCTION, Case(own, days), {})
    kept: list[Ran] = vars(_thread).setdefault("kept", [])
    own_day = evolve(context, day=days[0], tables=case.tables)
    found = once(partial(AUCTION.run, case), _key(case, context), kept, own_day)
    if found not in kept:
        kept[:] = [found, *kept[: _MOST_KEPT - 1]]
        while len(kept) > 1 and sum(each.size for each in kept) > _MOST_BYTES:
            kept.pop()
    return found.results


def _key(case: Case, context: Context) -> object:
    """A cache key for all that affects the auctions but the rules: tables, and users' Python."""
    bundles = {
        b.id: b for day in case.days for b in context.rules_on(day).bundles if not b.built_in
    }
    own = {schema.name for schema in (*AUCTION.inputs, *AUCTION.optional)}
    tables = {n: t for n, t in case.tables.items() if n in own or not t.schema.hourly}
    python = [source.path.read_bytes() for b in bundles.values() for source in code.sources(b)]
    return fingerprint(tables), context.left_out, python, meaning_now(), responses.cues_in(context)

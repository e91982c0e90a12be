"""The market's auctions, which are solved once however many days and sides need them."""

import threading

import polars as pl
from attrs import evolve, frozen

from merrules.bundles.procedure import Results
from merrules.kernel.bundle import code
from merrules.kernel.context import Context, Journal
from merrules.kernel.meaning import meaning_now
from merrules.procedures.auction import responses
from merrules.procedures.auction.steps import PROCEDURE as AUCTION
from merrules.procedures.shared.handover import case_for
from merrules.studies.compute import Part
from merrules.studies.reuse import Outcome
from merrules.tables.table import Case, fingerprint

_KEPT = 16
_thread = threading.local()


@frozen(eq=False)
class _Held:
    """Solved auctions, to be reused for the same `key` under rules that do not alter them."""

    key: object
    results: Results
    journal: Journal


def held(case: Case, context: Context) -> Results:
    """The auctions' results. What they asked of the rules goes into this day's journal too."""
    days, limits = tuple(case["auction"].frame["date"].unique().sort()), case["transfer_limits"]
    of_an_auction = pl.col("date").is_in(days).fill_null(True)
    own = {**case.tables, "transfer_limits": limits.filter(of_an_auction)}
    case = case_for(AUCTION, Case(own, days), {})
    key = _key(case, context)
    kept: list[_Held] = vars(_thread).setdefault("kept", [])
    for found in kept:
        if found.key == key and Outcome(Part(), found.journal.uses).holds_under(context.rules_on):
            break
    else:
        alone = evolve(context, day=days[0], journal=Journal(), tables=case.tables)
        found = _Held(key, AUCTION.run(case, alone), alone.journal)
        kept[:] = [found, *kept[: _KEPT - 1]]
    journal = context.journal
    journal.uses |= Outcome(Part(), found.journal.uses).restated(context.rules_on).uses
    journal.notices |= found.journal.notices
    journal.workings += found.journal.workings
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

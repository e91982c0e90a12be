"""A step of the market is run once for all the days and sides that it cannot tell apart."""

from collections.abc import Callable, Sequence

import polars as pl
from attrs import evolve, frozen

from merrules.bundles.procedure import Procedure, Results
from merrules.kernel.context import Context, Journal
from merrules.kernel.hooks.model import Rule
from merrules.procedures.shared.calendar import month_of
from merrules.studies.reuse import add_uses, hold_under
from merrules.tables.table import ROW, Case, fingerprint

# A day's first results are those that later sides may match, so none is kept beyond this.
_BYTES_OF_A_DAY = 16_000_000


@frozen(eq=False)
class Ran:
    """A step's results. They hold for the same `key`, under any rules that do not alter them."""

    key: object
    results: Results
    journal: Journal

    @property
    def size(self) -> float:
        return sum(frame.estimated_size() for frame in self.results.values())


def once(
    run: Callable[[Context], Results], key: object, kept: Sequence[Ran], context: Context
) -> Ran:
    """One of `kept`, or else a new run. What it asked and said goes into the context's journal."""
    alike = (each for each in kept if each.key == key)
    found = next((each for each in alike if hold_under(each.journal.uses, context.rules_on)), None)
    if found is None:
        alone = evolve(context, journal=Journal())
        found = Ran(key, run(alone), alone.journal)
    journal = context.journal
    add_uses(journal.uses, found.journal.uses, context.rules_on)
    journal.notices |= found.journal.notices
    journal.workings += found.journal.workings
    return found


def of_the_day(step: Procedure, case: Case, auction: Results, context: Context) -> Results:
    """A daily step's results. Unless it has a formula, it sees only this month's rights."""
    if any(response.name in context.responses for response in step.responses):
        return step.run(case, context)
    month, rights = month_of(case.days[0]), case["rights"]
    standing = rights.frame.filter(pl.col("first_month") <= month, pl.col("last_month") >= month)
    tables = {**case.tables, "rights": evolve(rights, frame=standing.drop(ROW))}
    rules = (rule for hook in step.hooks for rule in context.ruleset.hooks.get(hook.name, ()))
    looked_up = auction.values() if any(map(_has_formula, rules)) else ()
    key = fingerprint(tables), [rows.hash_rows().sum() if len(rows) else 0 for rows in looked_up]
    kept: list[Ran] = context.shared.setdefault(step, [])
    found = once(lambda alone: step.run(case, alone), key, kept, context)
    if found not in kept and sum(each.size for each in kept) < _BYTES_OF_A_DAY:
        kept.append(found)
    return found.results


def _has_formula(rule: Rule | None) -> bool:
    return rule is not None and (bool(rule.formulas) or _has_formula(rule.displaced))

"""How agents answer another rule for prices: they withdraw what it would leave at a loss."""

from attrs import evolve

from merrules.bundles.behaviour import Computed, Response
from merrules.kernel.context import Context
from merrules.kernel.rulesets.ruleset import Ruleset
from merrules.kernel.text import tr
from merrules.procedures.predispatch import hooks
from merrules.procedures.predispatch.period.clearing import Outcome, Removed, clear
from merrules.procedures.predispatch.period.model import Hour
from merrules.procedures.predispatch.period.optimiser import Optimiser
from merrules.procedures.predispatch.period.soundness import AT_A_LOSS, losses_usd
from merrules.tables.names import key, spellings
from merrules.tables.schema import table_schema


def _is_priced_otherwise(baseline: Computed, trial: Computed) -> bool:
    day = trial.case.days[0]
    return trial.differs_from(baseline, hooks.pricing, day) and not _is_made_up(trial.rules_on(day))


def _is_made_up(ruleset: Ruleset) -> bool:
    """Whether a levy pays on the rows of `cleared`, as one that makes up for a loss does."""
    levies = (rule.levy for rules in ruleset.hooks.values() for rule in rules if rule.levy)
    return any(key(levy.sides[1].table) in spellings([table_schema("cleared")]) for levy in levies)


WITHDRAWAL = Response(
    "offers_withdrawn",
    tr(
        "Agents withdraw each block of an opportunity offer that the price would leave at a loss, "
        "and the period is cleared again."
    ),
    _is_priced_otherwise,
    figure=AT_A_LOSS.figure,
)


def cleared(hour: Hour, removed: Removed, optimiser: Optimiser, context: Context) -> Outcome:
    """Clear one period. If agents are responding, clear it until no block is at a loss."""
    outcome = clear(hour, removed, optimiser, context)
    while WITHDRAWAL.name in context.responses and (losing := losses_usd(outcome) > 0).any():
        mw = hour.offers.mw * ~losing
        offers = evolve(hour.offers, mw=mw, rows=hour.offers.rows.with_columns(mw=mw))
        hour = evolve(hour, offers=offers)
        outcome = clear(hour, removed, optimiser, context)
    return outcome

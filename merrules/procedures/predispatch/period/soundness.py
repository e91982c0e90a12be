"""What a period leaves unpaid: blocks cleared at a loss, and new cuts that earn no refund."""

from collections.abc import Iterable, Iterator

import numpy as np
from attrs import evolve

from merrules.bundles.behaviour import Concern
from merrules.grid.arrays import Floats
from merrules.kernel.context import Context, Journal
from merrules.kernel.text import tr
from merrules.procedures.predispatch import hooks
from merrules.procedures.predispatch.period.clearing import Outcome
from merrules.procedures.predispatch.period.model import Refund
from merrules.procedures.predispatch.period.schedule import Cut
from merrules.tables.money import cents

AT_A_LOSS = Concern(
    "dispatched_at_a_loss",
    "at_a_loss_usd",
    "USD",
    tr("Some offers are cleared at a loss: the prices alone leave their agents {amount} short."),
)
NOT_REFUNDED = Concern(
    "cut_not_refunded",
    "not_refunded_mwh",
    "MWh",
    tr("A proposal's rule cuts {amount} from firm contracts, and that earns no refund."),
)
FIGURES = {
    AT_A_LOSS.figure: tr("Loss of the offers cleared at a loss (USD)"),
    NOT_REFUNDED.figure: tr("Cut from CF by a proposal, with no refund (MWh)"),
}


def losses_usd(outcome: Outcome) -> Floats:
    """By block, how far the price leaves a cleared opportunity offer short, to the cent."""
    offers = outcome.schedule.hour.offers
    margin = offers.sign * (outcome.prices.by_node[offers.node] - offers.price)
    short = np.nan_to_num(-margin) * outcome.dispatch.cleared_mw * (offers.contract < 0)
    return np.maximum(cents(short), 0) / 100


def unrefunded_mwh(outcome: Outcome, context: Context) -> float:
    """What the causes that proposals brought took from CF with no refund. Each CF gets a notice."""
    schedule, contracts = outcome.schedule, outcome.schedule.hour.contracts
    new = [cut for cut in _of_proposals(outcome, context) if cut.declared_mw[contracts.firm].any()]
    # A proposal may bring a refund rule too, so the rules are asked what they pay without the cut.
    aside, total = evolve(context, journal=Journal()), 0.0
    for cut in (cut for cut in new if cut.cause not in context.params.get("refund.causes", ())):
        without = evolve(schedule, cuts=tuple(other for other in schedule.cuts if other is not cut))
        otherwise = [refund for call in aside.rules(hooks.refunds) for refund in call(without)]
        for k in np.flatnonzero(cut.declared_mw * contracts.firm).tolist():
            name = contracts.rows["contract"][k]
            if _refunded(name, (r for r, _ in outcome.refunds)) <= _refunded(name, otherwise):
                total += cut.declared_mw[k]
                message = tr(
                    "{name} is cut for a cause that a proposal brought, `{cause}`, and that earns "
                    "no refund."
                ).filled(name=name, cause=cut.cause)
                context.notify(NOT_REFUNDED.code, name, message)
    return total


def _refunded(contract: str, refunds: Iterable[Refund]) -> float:
    return sum(refund.refund_usd for refund in refunds if refund.contract == contract)


def _of_proposals(outcome: Outcome, context: Context) -> Iterator[Cut]:
    """The cuts that cite a proposal, but for the causes that a rule in force already had."""
    proposals = {bundle.id for bundle in context.ruleset.bundles if bundle.is_proposal}
    rules = context.ruleset.hooks.get(hooks.reductions.name, ())
    known = {rule.name for top in rules for rule in top.stack if rule.bundle not in proposals}
    for cut, clause in zip(outcome.schedule.cuts, outcome.clauses, strict=True):
        if clause.partition(" ")[0] in proposals and cut.cause not in known:
            yield cut

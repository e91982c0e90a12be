"""Headings for groups of parameters, hooks and states. Any other name is shown as it is."""

from merrules.kernel.text import tr
from merrules.report.words import Say

_LABELS = {
    "ac_check": tr("AC check"),
    "auction": tr("Auction"),
    "billing": tr("Billing"),
    "calendar": tr("Calendar"),
    "capacity": tr("Capacity offered"),
    "congestion": tr("Congestion"),
    "cut": tr("Cuts of contracts"),
    "deviations": tr("Deviations"),
    "equivalence": tr("Equivalence"),
    "guarantee": tr("Guarantees"),
    "predispatch": tr("Predispatch"),
    "reduction": tr("Reductions of contracts"),
    "refund": tr("Refunds"),
    "auction.ac_conditions": tr("Conditions of the AC check"),
    "auction.adjustments": tr("Adjustments to requests"),
    "auction.admission": tr("Grounds to reject a request"),
    "auction.capacity": tr("Capacity offered"),
    "auction.defaulters": tr("Who counts as a defaulter"),
    "auction.guarantee": tr("Guarantee required"),
    "auction.minimum_bid": tr("Minimum bid"),
    "auction.pricing": tr("Payment for a right"),
    "billing.deposit_interest": tr("Interest on deposits"),
    "congestion.pooling": tr("Pooling of charges"),
    "congestion.rent": tr("Rent of a right"),
    "deviations.amount": tr("Amount of a deviation"),
    "equivalence.admission": tr("Grounds to exclude a plant"),
    "predispatch.pricing": tr("Nodal price"),
    "predispatch.reductions": tr("Reductions of contracts"),
    "predispatch.refunds": tr("Refunds"),
    "predispatch.transfer_limit": tr("Transfer limit"),
    "waiting": tr("Waiting its turn"),
    "running": tr("Running"),
    "done": tr("Done"),
    "failed": tr("Failed"),
    "cancelled": tr("Cancelled"),
    "interrupted": tr("Interrupted"),
}


def label(name: str, say: Say) -> str:
    return say(_LABELS[name]) if name in _LABELS else name

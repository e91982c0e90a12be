"""Words for groups of parameters and the states of a study, beside the report's for hooks."""

from merrules.kernel.text import Text, tr
from merrules.report.labels import HOOKS

_GROUPS = {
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
}
_STATES = {
    "waiting": tr("Waiting its turn"),
    "running": tr("Running"),
    "done": tr("Done"),
    "failed": tr("Failed"),
    "cancelled": tr("Cancelled"),
    "interrupted": tr("Interrupted"),
}
_LABELS = _GROUPS | HOOKS | _STATES


def label(name: str) -> Text:
    """Any other name is shown as it is."""
    return _LABELS.get(name, Text(name))

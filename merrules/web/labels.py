"""Words for groups of parameters, hooks, states and choices. Any other name is shown as it is."""

from merrules.kernel.parameters import Parameter, Value
from merrules.kernel.text import Text, tr
from merrules.report.words import value_of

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
_CHOICES = {
    "emergency": tr("Emergency limit"),
    "normal": tr("Normal limit"),
    "netted": tr("Netted"),
    "gross": tr("Right by right"),
    "per_limit": tr("Limit by limit"),
    "quadratic": tr("Quadratic"),
    "piecewise": tr("Piecewise"),
    "none": tr("No losses"),
    "marginal": tr("Marginal"),
    "uniform": tr("One price"),
    "corrected": tr("Corrected"),
    "printed": tr("As printed"),
    "each_state": tr("Each state"),
    "whole_month": tr("The whole month"),
    "reject": tr("Is rejected"),
    "trim": tr("Is trimmed"),
    "ignored": tr("Left out"),
    "counted": tr("Counted"),
    "owed": tr("Is still owed"),
    "cancelled": tr("Is voided"),
    "held": tr("Is held"),
    "applied": tr("Pays the arrears"),
    "called": tr("Pays the instalment"),
    "limiting": tr("Is limiting"),
    "not_limiting": tr("Is not limiting"),
    "absolute": tr("By absolute value"),
    "signed": tr("With its sign"),
    "participating": tr("Those that take part"),
    "all": tr("All branches"),
    "charged": tr("Deducted"),
    "weights": tr("By weights"),
    "strict": tr("Strict priority"),
    "cut": tr("Is cut too"),
    "spared": tr("Is spared"),
    "own_right": tr("Every CF"),
    "named_only": tr("Only if it names one"),
}
_SWITCH = {"true": tr("yes"), "false": tr("no")}


def label(name: str) -> Text:
    return _LABELS.get(name, Text(name))


def choices(parameter: Parameter) -> dict[str, Text]:
    """The words for each value of a parameter that is picked from a list."""
    if parameter.type == "boolean":
        return _SWITCH
    names = parameter.choices if parameter.type == "text" else ()
    # Another bundle's choice may share one of these names, and mean something else by it.
    is_known = _CHOICES.keys() >= set(names)
    return {name: _CHOICES[name] if is_known else Text(name) for name in names}


def in_words(parameter: Parameter, value: Value) -> Text:
    if parameter.unit == "share" and isinstance(value, int | float):
        return Text(f"{value_of(100.0 * value)}%")
    return choices(parameter).get(value_of(value), Text(value_of(value)))

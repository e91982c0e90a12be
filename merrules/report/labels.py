"""Words for the built-in hooks and choices, for the report and the workbench."""

from merrules.kernel.parameters import Parameter, Value
from merrules.kernel.text import Text, tr
from merrules.report.words import value_of

HOOKS = {
    "auction.ac_conditions": tr("Conditions of the AC check"),
    "auction.ac_cut": tr("Cut after the AC check"),
    "auction.ac_due": tr("When the AC check is due"),
    "auction.ac_limits": tr("Limits after the AC check"),
    "auction.adjustments": tr("Adjustments to requests"),
    "auction.admission": tr("Grounds to reject a request"),
    "auction.allocation": tr("Allocation of rights"),
    "auction.calendar": tr("Deadlines of the auction"),
    "auction.capacity": tr("Capacity offered"),
    "auction.constraints": tr("Further limits on awards"),
    "auction.defaulters": tr("Who counts as a defaulter"),
    "auction.guarantee": tr("Guarantee required"),
    "auction.minimum_bid": tr("Minimum bid"),
    "auction.pricing": tr("Payment for a right"),
    "auction.topology": tr("Branches in service"),
    "billing.dates": tr("Deadlines of billing"),
    "billing.default": tr("Default on an award"),
    "billing.deposit_interest": tr("Interest on deposits"),
    "billing.income": tr("A month's IVDT"),
    "billing.interest": tr("Late interest"),
    "billing.interest_sharing": tr("Sharing of late interest"),
    "billing.plan": tr("Plan of payments"),
    "billing.settlement": tr("Settlement with creditors"),
    "billing.statement": tr("Day of the statement"),
    "congestion.allocation": tr("Sharing of the rent among branches"),
    "congestion.balance": tr("Balancing of each hour"),
    "congestion.charge": tr("CVT of a branch"),
    "congestion.income": tr("Sharing of the IVDT"),
    "congestion.participation": tr("Which branches carry the rights"),
    "congestion.pooling": tr("Pooling of charges"),
    "congestion.rent": tr("Rent of a right"),
    "deviations.allocation": tr("Sharing of the net result"),
    "deviations.amount": tr("Amount of a deviation"),
    "deviations.grave": tr("Grave deviations"),
    "deviations.node_price": tr("Price at a tie node"),
    "deviations.pricing": tr("Valuation of deviations"),
    "equivalence.access": tr("Usable access rights"),
    "equivalence.admission": tr("Grounds to exclude a plant"),
    "equivalence.amount": tr("Amount certified"),
    "equivalence.backing": tr("What each plant backs"),
    "equivalence.commitment": tr("Backing of sales"),
    "equivalence.link": tr("Losses and availability of the link"),
    "equivalence.rationing": tr("Rationing in a shortage"),
    "predispatch.closing": tr("Last run of a period"),
    "predispatch.dispatch": tr("Clearing of offers"),
    "predispatch.national": tr("National schedules"),
    "predispatch.obligations": tr("What each agent owes"),
    "predispatch.pricing": tr("Nodal price"),
    "predispatch.reductions": tr("Reductions of contracts"),
    "predispatch.refunds": tr("Refunds"),
    "predispatch.transfer_limit": tr("Transfer limit"),
    "predispatch.weights": tr("Weights of cuts"),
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

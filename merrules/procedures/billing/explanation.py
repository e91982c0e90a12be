"""Billing, explained for a request or an agent."""

from collections.abc import Iterator

import polars as pl

from merrules.kernel.text import Text
from merrules.report.explanations.inquiry import Inquiry, Row, Subject, among_results, total
from merrules.report.words import Say, usd

_STATUSES = {
    "open": Text("not yet due", "aún no vence"),
    "paid": Text("paid", "pagada"),
    "paid_late": Text("paid late", "pagada con mora"),
    "overdue": Text("overdue", "en mora"),
    "cancelled": Text("cancelled", "anulada"),
    "credit": Text("a credit", "abono"),
}


def _request(inquiry: Inquiry) -> Iterator[str]:
    say, invoices = inquiry.say, inquiry.mine("invoices", "request")
    row = _accounts(inquiry, "request").row(-1, named=True)
    owes, clause = (
        inquiry.settles(row["credit_usd"] - row["charge_usd"]),
        inquiry.cite("billing.plan"),
    )
    yield say(
        f"For this award of the auction of {row['auction_date']}, {row['agent']} {owes} {clause}.",
        f"Por esta asignación de la subasta del {row['auction_date']}, {row['agent']} "
        f"{owes} {clause}.",
    )
    if row["guarantee_required_usd"]:
        needed, posted = usd(row["guarantee_required_usd"]), usd(row["guarantee_posted_usd"] or 0)
        yield say(
            f"It needed a performance guarantee of {needed}, and posted {posted} in time.",
            f"Requería una Garantía de Debido Cumplimiento de {needed} y constituyó "
            f"{posted} en plazo.",
        )
    if len(invoices):
        clause = inquiry.cite("billing.dates")
        lines = (_invoice(invoice, say) for invoice in invoices.to_dicts())
        yield inquiry.details(say(f"Its invoices {clause}:", f"Sus facturas {clause}:"), lines)
    if interest := total(invoices, "interest_usd"):
        amount = f"{usd(interest)} {inquiry.cite('billing.interest')}"
        yield say(f"Late interest comes to {amount}.", f"Los intereses por mora suman {amount}.")
    yield from _defaults(inquiry, "request")
    if len(payouts := inquiry.mine("payouts", "request")):
        got, lacks = usd(total(payouts, "total_usd")), usd(total(payouts, "unpaid_usd"))
        clause = inquiry.cite("billing.settlement")
        yield say(
            f"As a creditor it has got {got}, and still lacks {lacks} {clause}.",
            f"Como acreedor ha recibido {got} y tiene pendientes {lacks} {clause}.",
        )
    yield _standing(row, say)


def _accounts(inquiry: Inquiry, column: str) -> pl.DataFrame:
    return inquiry.mine("conciliation", column).sort("auction_date", "request")


def _invoice(row: Row, say: Say) -> str:
    months, amount = say.span(row["first_month"], row["last_month"]), usd(row["amount_usd"])
    paid = f" ({row['paid_on']})" if row["paid_on"] else ""
    due = f"{say('due', 'vence el')} {row['due']}"
    return f"{months}: {amount}, {due}; {say(_STATUSES[row['status']])}{paid}"


def _standing(row: Row, say: Say) -> str:
    paid, owed, back = (usd(row[f"{name}_usd"]) for name in ("received", "owed", "refund"))
    return say(
        f"It has paid {paid}, has {owed} overdue, and is to be refunded {back}.",
        f"Ha pagado {paid}, tiene {owed} en mora y deben devolvérsele {back}.",
    )


def _defaults(inquiry: Inquiry, column: str) -> Iterator[str]:
    say = inquiry.say
    for row in inquiry.mine("defaults", column).to_dicts():
        missed = (
            say("a payment", "un pago")
            if row["reason"] == "payment"
            else say("the guarantee", "la garantía")
        )
        called, clause = usd(row["guarantee_called_usd"] or 0), inquiry.cite("billing.default")
        yield say(
            f"On {row['date']} it missed {missed} of {row['request']}. Its bid guarantee "
            f"of {called} "
            f"is called, and the right is annulled from {row['annulled_from']} {clause}.",
            f"El {row['date']} incumplió {missed} de {row['request']}. Se ejecuta la "
            "garantía de su "
            f"solicitud, de {called}, y el derecho se anula desde {row['annulled_from']} {clause}.",
        )


def _agent(inquiry: Inquiry) -> Iterator[str]:
    say, clause = inquiry.say, inquiry.cite("billing.plan")
    lines = (
        f"{row['request']}: {inquiry.settles(row['credit_usd'] - row['charge_usd'])}. "
        f"{_standing(row, say)}"
        for row in _accounts(inquiry, "agent").to_dicts()
    )
    yield inquiry.details(say(f"Its awards {clause}:", f"Sus asignaciones {clause}:"), lines)
    yield from _defaults(inquiry, "agent")
    yield from inquiry.position()


SUBJECTS = [
    Subject(Text("Request", "Solicitud"), among_results("conciliation", "request"), _request),
    Subject(Text("Agent", "Agente"), among_results("conciliation", "agent"), _agent),
]

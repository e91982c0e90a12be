"""Each month's funds, from the buyers to the sellers and the transmission owners."""

from collections.abc import Iterator, Sequence
from datetime import date

from attrs import frozen

from merrules.bundles.parties import OWNERS
from merrules.kernel.context import Context
from merrules.procedures.billing import hooks
from merrules.procedures.billing.accounts import Account
from merrules.procedures.billing.model import Books
from merrules.tables.money import cents


@frozen
class Payout:
    """In cents. `request` is None for the transmission owners, whose total is the month's IVDT."""

    month: str
    request: str | None
    party: str
    settlement_date: date
    claim: int
    on_time: int
    late: int
    interest: int
    yields: int
    total: int

    @property
    def unpaid(self) -> int:
        return self.claim - self.on_time - self.late


def pay_out(
    books: Books, accounts: Sequence[Account], month: str, day: date, context: Context
) -> Iterator[Payout]:
    charges = [c for account in accounts for c in account.charges if c.month == month]
    sellers = [account for account in accounts if month in account.credits]
    credits = [account.credits[month] for account in sellers]
    awarded = sum(account.award.amounts.get(month, 0) for account in accounts)
    charged = sum(charge.amount for charge in charges)
    owners, made_up = context.rule(hooks.owners_claim)(charged, sum(credits), awarded)
    claims = [*credits, owners]
    settle = context.rule(hooks.settlement)
    on_time = settle(claims, sum(charge.paid_on_time for charge in charges) + made_up)
    lacking = [claim - got for claim, got in zip(claims, on_time, strict=True)]
    late = settle(lacking, sum(charge.paid - charge.paid_on_time for charge in charges))
    collected = sum(charge.interest_paid for charge in charges)
    interest = context.rule(hooks.interest_sharing)(lacking, collected)

    for k, award in enumerate(account.award for account in sellers):
        parts = on_time[k], late[k], interest[k]
        yield Payout(month, award.request, award.agent, day, claims[k], *parts, 0, sum(parts))
    yields = int(cents(float(books.case["yields"].frame.filter(month=month)["yield_usd"].sum())))
    # The last claim is the owners'.
    parts = on_time[-1] - made_up, late[-1], interest[-1]
    total = context.rule(hooks.income)(on_time[-1] - made_up + late[-1], interest[-1], yields)
    yield Payout(month, None, OWNERS, day, claims[-1] - made_up, *parts, yields, total)

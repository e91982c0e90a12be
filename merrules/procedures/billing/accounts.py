"""Each award's account: which receipt pays which month, and what is left owing."""

from datetime import date

from attrs import Factory, define, frozen

from merrules.kernel.context import Context
from merrules.procedures.billing import hooks
from merrules.procedures.billing.model import Arrear, Award, Books, Default, DueDates, Plan, Receipt

CALLED, COVER = "called", "cover"


@define
class Charge:
    """One month's charge, with the parts of receipts that pay it and its late interest."""

    month: str
    due: date
    amount: int
    parts: list[Receipt] = Factory(list)
    interest: int = 0
    interest_paid: int = 0

    @property
    def paid(self) -> int:
        return sum(part.cents for part in self.parts)

    @property
    def paid_on_time(self) -> int:
        return sum(part.cents for part in self.parts if part.day <= self.due)

    def arrears(self, day: date) -> list[Arrear]:
        """The parts of this charge that were late, as they stood at the end of a day."""
        parts = [(part.cents, part.day) for part in self.parts if part.day <= day]
        parts.append((self.amount - sum(cents for cents, _ in parts), day))
        return [Arrear(c, (paid - self.due).days) for c, paid in parts if c and paid > self.due]


@frozen(eq=False)
class Account:
    """An award's account. `charges` omits what a default cancelled. `applied` is guarantee used."""

    award: Award
    plan: Plan
    default: Default | None
    charges: list[Charge]
    applied: int
    refund: int

    def annulled(self, month: str) -> bool:
        return self.default is not None and month >= self.default.annulled_from

    @property
    def credits(self) -> dict[str, int]:
        amounts = self.award.amounts.items()
        return {m: -cents for m, cents in amounts if cents < 0 and not self.annulled(m)}

    @property
    def covered(self) -> list[Receipt]:
        """What the performance guarantee paid."""
        return [part for charge in self.charges for part in charge.parts if part.kind == COVER]

    @property
    def held(self) -> int:
        """What is left of the called guarantee."""
        return self.default.called - self.applied if self.default else 0


def open_account(
    books: Books, award: Award, dates: dict[str, DueDates], context: Context
) -> Account:
    """Apply an award's receipts to its charges and their interest. The rest is to be refunded."""
    plan = context.rule(hooks.plan)(books, award, dates)
    defaults = context.rule(hooks.default)(books, award, plan)
    default = min(defaults, key=lambda found: found.day, default=None)
    charges = [
        Charge(month, plan.due[month], amount)
        for month, amount in award.charges.items()
        if not default or month < default.annulled_from or _stays_owed(plan.due[month], default)
    ]
    receipts = [receipt for receipt in award.receipts if receipt.kind == "payment"]
    if default and default.pays_on and default.pays_on <= books.day:
        receipts.append(Receipt(default.pays_on, default.called, CALLED))
    if default and default.cover:
        receipts.append(Receipt(plan.due[default.annulled_from], default.cover, COVER))
    spare = {"payment": award.received("interest", books.day), CALLED: 0}
    apply = context.rule(hooks.application)
    for receipt in sorted(receipts, key=lambda receipt: receipt.day):
        left = _pay(charges, apply([c.amount - c.paid for c in charges], receipt.cents), receipt)
        # What the performance guarantee need not pay is simply not drawn.
        if receipt.kind != COVER:
            spare[receipt.kind] += left

    for charge in charges:
        if arrears := charge.arrears(books.day):
            charge.interest = context.rule(hooks.interest)(books, arrears)
    for kind in spare:
        parts = apply([charge.interest - charge.interest_paid for charge in charges], spare[kind])
        for charge, part in zip(charges, parts, strict=True):
            charge.interest_paid += part
            spare[kind] -= part
    applied = sum(r.cents for r in receipts if r.kind == CALLED) - spare[CALLED]
    return Account(award, plan, default, charges, applied, spare["payment"])


def _stays_owed(due: date, default: Default) -> bool:
    return due <= default.day and not default.cancels_missed


def _pay(charges: list[Charge], parts: list[int], receipt: Receipt) -> int:
    """Credit each charge with its part of a receipt, and return what is left of the receipt."""
    for charge, part in zip(charges, parts, strict=True):
        if part:
            charge.parts.append(Receipt(receipt.day, part, receipt.kind))
    return receipt.cents - sum(parts)

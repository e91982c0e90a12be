"""The tables that pass from billing to the next auction, the predispatch and congestion."""

from collections.abc import Sequence

import polars as pl

from merrules.bundles.procedure import Results, result_table
from merrules.kernel.context import Context
from merrules.kernel.errors import Fault, refuse
from merrules.kernel.hooks.model import cite
from merrules.kernel.text import tr
from merrules.procedures.billing import hooks
from merrules.procedures.billing.accounts import Account
from merrules.procedures.billing.documents import Rows, usd
from merrules.procedures.billing.model import Books
from merrules.procedures.billing.payouts import Payout
from merrules.tables.table import ROW


def tables(
    books: Books, accounts: Sequence[Account], paid: Sequence[Payout], context: Context
) -> Results:
    """The tables to hand on. `rights` and `agents` are among them only if the case gave them."""
    case, defaults = books.case, _history(books, "defaults", _defaults(books, accounts, context))
    found = {
        "defaults": defaults,
        "register": _history(books, "register", _register(books, accounts)),
        "income": _income(books, accounts, paid),
    }
    if case["rights"].given:
        found["rights"] = _rights(books, accounts)
    if case["agents"].given:
        marked = pl.col("defaulted")
        if context.params.get("billing.marks_agents", True):
            marked |= pl.col("agent").is_in(defaults["agent"].implode())
        found["agents"] = case["agents"].frame.drop(ROW).with_columns(defaulted=marked)
    return found


def _history(books: Books, name: str, rows: Rows) -> pl.DataFrame:
    """This auction's rows, after those of other auctions that the case gives."""
    given = books.case[name].frame.drop(ROW)
    others = given.remove(auction_date=books.auction_date, term=books.term)
    own = result_table(name, ((books.auction_date, books.term, *row) for row in rows))
    return pl.concat([others, own]).sort("auction_date", "term", "request")


def _defaults(books: Books, accounts: Sequence[Account], context: Context) -> Rows:
    for account in accounts:
        if found := account.default:
            what = found.day, found.reason, found.annulled_from, *usd(found.called, account.applied)
            clause = cite(context.rule(hooks.default).rule)
            yield account.award.request, account.award.agent, *what, clause


def _register(books: Books, accounts: Sequence[Account]) -> Rows:
    for row in books.case["admission"].frame.filter(~pl.col("accepted")).to_dicts():
        yield row["request"], row["agent"], "rejected", row["reason"], None, None, None
    for account in accounts:
        award = account.award
        stands = any(mw and not account.annulled(month) for month, mw in award.mw.items())
        if account.default:
            status, reason = "partly_annulled" if stands else "annulled", account.default.reason
        elif stands:
            status, reason = "sold" if award.sale else "awarded", None
        else:
            status, reason = "not_awarded", None
        mean_mw, amount = sum(award.mw.values()) / len(books.months), sum(award.amounts.values())
        yield award.request, award.agent, status, reason, award.right, mean_mw, *usd(amount)


def _income(books: Books, accounts: Sequence[Account], paid: Sequence[Payout]) -> pl.DataFrame:
    """What was collected takes the place of what was awarded.

    It is the difference that is added, since another auction of the same day shares the row.
    """
    earlier = books.case["income"].frame.drop(ROW)
    listed = set(earlier.filter(auction_date=books.auction_date)["month"])
    undated = set(earlier.filter(pl.col("auction_date").is_null())["month"])
    books.case["income"].refuse(
        pl.col("auction_date").is_null()
        & pl.col("month").is_in(sorted(undated - listed))
        & pl.col("month").is_in(books.months),
        "auction_date",
        tr(
            "is blank, so it is not clear whether the row for {month} is this auction's. Fill it "
            "in."
        ),
    )
    rows = []
    for payout in (payout for payout in paid if payout.request is None):
        awarded = sum(account.award.amounts.get(payout.month, 0) for account in accounts)
        change = payout.total - awarded * (payout.month in listed)
        rows.append((payout.month, change / 100, books.auction_date))
    both = pl.concat([earlier, result_table("income", rows)])
    return both.group_by("month", "auction_date", maintain_order=True).sum()


def _rights(books: Books, accounts: Sequence[Account]) -> pl.DataFrame:
    table = books.case["rights"]
    listed = set(table.frame["right"])
    refuse(
        Fault(
            tr(
                "lacks the awarded right '{right}'. Give the auction's results last.", right=a.right
            ),
            table.source,
        )
        for a in (account.award for account in accounts)
        if a.right and not a.sale and a.right not in listed
    )
    first_annulled = {
        account.award.right: account.default.annulled_from
        for account in accounts
        if account.default and account.award.right
    }
    since = pl.col("right").replace_strict(first_annulled, default=None, return_dtype=pl.String)
    table.refuse(
        (pl.col("first_month") < since) & (pl.col("last_month") >= since),
        "last_month",
        tr("only some of these months of '{right}' are annulled. Give the right a row a month."),
    )
    return table.frame.drop(ROW).remove(pl.col("first_month") >= since)

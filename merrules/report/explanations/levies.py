"""How a party's part of each levy is worked out, or all of one levy."""

from collections.abc import Iterator

import polars as pl

from merrules.bundles.amended import WORKINGS
from merrules.bundles.parties import UNALLOCATED
from merrules.kernel.bundle.levy import FROM, LEVIES, Levy, Side
from merrules.kernel.text import Text
from merrules.report.conclusions.levies import by_party
from merrules.report.explanations.document import Passage
from merrules.report.explanations.inquiry import Inquiry, Row, total, when
from merrules.report.wording import naming
from merrules.report.wording.words import Say, number, usd
from merrules.studies.folder.stored import Stored
from merrules.tables.schema import table_names, table_schema

TABLE, SHARES = "levies", "levy_shares"


def ids(stored: Stored) -> set[str]:
    return set(stored.table(TABLE)["levy"])


def stories(inquiry: Inquiry) -> Iterator[Passage]:
    """A passage for each levy that the subject pays, receives or is the name of."""
    stored, subject, say = inquiry.stored, inquiry.subject, inquiry.say
    named = pl.col("levy") == subject.removeprefix(LEVIES)
    rows = stored.table(TABLE, named | (pl.col("party") == subject))
    for (name,), own in rows.sort("levy", "month").group_by("levy", maintain_order=True):
        hook = f"{LEVIES}{name}"
        title = naming.of_hook(stored, hook, say).removesuffix(".")
        heading = say("Levy: {title} {clause}", title=title, clause=inquiry.cite(hook))
        if len(paid := own.filter(party=subject)):
            yield Passage(heading, _of_party(inquiry, str(name), paid), numbered=True)
        else:
            yield Passage(heading, _of_levy(inquiry, str(name)), numbered=True)


def _versions(stored: Stored, name: str) -> dict[str, Levy]:
    """The levies of that name that the run applied, by their bundles."""
    rules = (rule for used in stored.record["rulesets"] for rule in used["rules"])
    owners = (rule["code_from"] for rule in rules if rule["hook"] == LEVIES + name)
    return {owner: stored.selection.catalogue.bundles[owner].levies[name] for owner in owners}


def _of_levy(inquiry: Inquiry, name: str) -> Iterator[str]:
    say = inquiry.say
    for bundle, levy in _versions(inquiry.stored, name).items():
        yield say("{bundle} writes it as `{levy}`.", bundle=bundle, levy=levy.written)
    if (net := by_party(inquiry.stored).get(name)) is not None:
        payers, payees = net.filter(pl.col("usd") < 0).reverse(), net.filter(pl.col("usd") > 0)
        whole = usd(total(payees, "usd"))
        yield inquiry.details(say("These pay {usd} in all:", usd=whole), _amounts(payers, say))
        yield inquiry.details(say("These receive it:"), _amounts(payees, say))


def _amounts(parties: pl.DataFrame, say: Say) -> list[str]:
    return [f"{say.area(party)}: {usd(abs(own))}" for party, own in parties["party", "usd"].rows()]


def _of_party(inquiry: Inquiry, name: str, months: pl.DataFrame) -> Iterator[str]:
    say, stored = inquiry.say, inquiry.stored
    versions = _versions(stored, name)
    shares = stored.table(SHARES, (pl.col("levy") == name) & _of_the_hours(inquiry))
    own = shares.filter(party=inquiry.subject)
    for bundle, levy in versions.items():
        yield from _stated(inquiry, name, bundle, levy.stated)
    for covered, month in (
        own.drop_nulls("covered")["covered", "month"].unique().sort("month").rows()
    ):
        yield say(
            "The case has {percent}% of the hours of {month}, and only that part counts.",
            percent=number(100 * covered, 4),
            month=month,
        )
    for side in dict.fromkeys(levy.other for levy in versions.values()):
        rows = own.filter(side=side.name)
        if side.table:
            yield from _shared(inquiry, side, rows.drop_nulls("share"))
        whole = UNALLOCATED if side.table else side.party
        if len(rows) and inquiry.subject.lower() == whole.lower():
            yield _whole(inquiry, side, rows, shares.filter(pl.col("side") != side.name))
    lines = [f"{month}: {inquiry.settles(net)}" for month, net in months["month", "usd"].rows()]
    step = say("In all it {money}.", money=inquiry.settles(total(months, "usd")))
    yield inquiry.details(step, lines if len(lines) > 1 else [])


def _of_the_hours(inquiry: Inquiry) -> pl.Expr:
    """The rows of the day and the period that were asked about, and those of a whole month."""
    of_month = pl.col("month") == f"{inquiry.day:%Y-%m}" if inquiry.day else pl.lit(True)
    return inquiry.hours.fill_null(True) & of_month.fill_null(True)


def _workings(inquiry: Inquiry, name: str, part: str, bundle: str | None = None) -> list[str]:
    """The subject's rows of one of a levy's formulas, the greatest first."""
    own = (pl.col("hook") == LEVIES + name) & (pl.col("part") == part) & _of_the_hours(inquiry)
    own &= pl.col("subject") == inquiry.subject
    own &= (pl.col("bundle") == bundle) if bundle else True
    rows = inquiry.stored.table(WORKINGS, own, [inquiry.subject])
    greatest = rows.sort(-pl.col("answer").cast(pl.Float64).abs(), maintain_order=True)
    return [
        f"{_time(row, inquiry.say)}: `{row['working']}` → {row['answer']}".removeprefix(": ")
        for row in greatest.to_dicts()
    ]


def _table(side: Side) -> Text | str:
    return table_schema(side.table).called if side.table in table_names() else side.table


def _time(row: Row, say: Say) -> str:
    return str(row["date"] or row["month"] or "") if row["period"] is None else when(row, say)


def _stated(inquiry: Inquiry, name: str, bundle: str, side: Side) -> Iterator[str]:
    say, facts = inquiry.say, {"formula": side.usd, "table": _table(side)}
    step = (
        say("For each of its rows of `{table}` it pays `{formula}`:", **facts)
        if side.name == FROM
        else say("For each of its rows of `{table}` it receives `{formula}`:", **facts)
    )
    if lines := _workings(inquiry, name, side.key(side.amount), bundle):
        yield inquiry.details(step, lines)


def _shared(inquiry: Inquiry, side: Side, rows: pl.DataFrame) -> Iterator[str]:
    say = inquiry.say
    if rows.is_empty():
        return
    facts = {"formula": side.share, "table": _table(side)}
    if lines := _workings(inquiry, rows["levy"][0], side.key(side.amount)):
        step = say("Its share is `{formula}`, for each of its rows of `{table}`:", **facts)
        yield inquiry.details(step, lines)
    step = (
        say("The payers share the sum by `{formula}` in `{table}`:", **facts)
        if side.name == FROM
        else say("The payees share the sum by `{formula}` in `{table}`:", **facts)
    )
    greatest = rows.sort(-pl.col("usd").abs(), maintain_order=True).to_dicts()
    yield inquiry.details(step, (_part(inquiry, row) for row in greatest))


def _part(inquiry: Inquiry, row: Row) -> str:
    return inquiry.say(
        "{when}: its share is {share} of {total}, so of {usd} it {money}",
        when=_time(row, inquiry.say),
        share=number(row["share"], 6),
        total=number(row["total_share"], 6),
        usd=usd(abs(row["sum_usd"])),
        money=inquiry.settles(row["usd"]),
    )


def _whole(inquiry: Inquiry, side: Side, rows: pl.DataFrame, others: pl.DataFrame) -> str:
    """The step of a party that is the whole of its side, with what the other side states."""
    say, times = inquiry.say, ["month", "date", "period"]
    others = others.join(rows.select(times).unique(), times, "semi", nulls_equal=True)
    net = others.group_by("party").agg(pl.sum("usd")).sort(-pl.col("usd").abs(), "party")
    step = (
        say("It takes the sums in which no row of `{table}` has a share:", table=_table(side))
        if side.table
        else say("It is the levy's other side, so it settles with each of these:")
    )
    return inquiry.details(step, (f"{say.area(p)} {inquiry.settles(own)}" for p, own in net.rows()))

"""What an imported case still lacks, and what was assumed in reading it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

from merrules.grid.files.case import listed
from merrules.kernel.text import Text, tr

PENDING = "pending"

OWNERS = tr("owner, km and tie in branches.csv, if you will share out transmission income.")
REGION = tr("Any country's workbook that is missing: these files' names do not say whose they are.")
_NEVER_PUBLISHED = (
    tr(
        "national: the national predispatches, and each meter's maximum generation and "
        "reserves. Without it no meter has generation, and contracts are cut for that. "
        "To skip that check instead, remove the column meter from contracts.csv."
    ),
    tr("transfer_limits and outages for the day."),
    tr("guarantees and rights, if their checks and refunds are to apply."),
    tr("seller_commits, buyer_commits and right in contracts.csv. Without them, nobody commits."),
)
_COUNTED = {
    "one_end": tr(
        "Contract rows with only one end published: {count:,}. The other end's node is that "
        "of its metering point, and any offer made there is missing."
    ),
    "unequal": tr(
        "Contract rows whose two ends declare different energy: {count:,}. The lesser was taken."
    ),
    "no_end": tr(
        "Contract rows known only from a flexibility offer: {count:,}. Check their declared "
        "energy, which that row may show as 0."
    ),
    "which_contract": tr(
        "Flexibility offers that fit several contracts between the same parties: {count:,}. "
        "Each went to the largest."
    ),
    "published_too": tr(
        "Declared contract rows that are in the publication too: {count:,}. The publication's "
        "were taken."
    ),
    "not_offered": tr(
        "Declared offers that have blocks but are not marked si: {count:,}. They were left out."
    ),
    "no_payer": tr(
        "Contract rows that do not make clear who pays for transmission: {count:,}. The buyer will."
    ),
}
_UNTRIED = tr(
    "This reader follows a description of EOR's layout, and has not met a real file. "
    "Check some rows against the workbooks."
)


def to_supply(rows: Counter[str], used: set[str], network: set[str] | None) -> Iterator[Text]:
    if network is None:
        yield tr(
            "The network (nodes and branches, or a .raw), with the {count:,} nodes that the "
            "offers and contracts use. The case cannot run without it.",
            count=len(used),
        )
    elif names := listed(sorted(used - network)):
        yield tr("These nodes, which are used but are not in the network: {names}.", names=names)
    if count := rows[file := f"{PENDING}/contracts.csv"]:
        yield tr(
            "The other end of each contract in {file} (rows: {count:,}). Then move the rows "
            "to contracts.csv: until then they are left out."
        ).filled(file=file, count=count)
    if count := rows[file := f"{PENDING}/offers.csv"]:
        yield tr(
            "The side or the contract of each offer in {file} (rows: {count:,}). Then move "
            "the rows to offers.csv: until then they are left out."
        ).filled(file=file, count=count)
    yield from _NEVER_PUBLISHED


def notes(counts: Counter[str]) -> Iterator[Text]:
    for name, text in _COUNTED.items():
        if counts[name]:
            yield text.filled(count=counts[name])
    yield _UNTRIED


def meters(unknown: set[str]) -> Text:
    return tr(
        "The node of each of these metering points, in a table of meter and node given with "
        "--meters: {names}. Then import again.",
        names=listed(sorted(unknown)),
    )


def only_declared(day: date) -> Text:
    return tr(
        "The opportunity offers of {day}, and any other operator's declaration: a declaration has "
        "only its own contracts and their offers.",
        day=day,
    )


def countries(day: date, absent: Sequence[str]) -> Text:
    names = ", ".join(absent)
    return tr("The workbooks of {names} for {day}.", names=names, day=day)


def no_sheet(sheet: str) -> Text:
    return tr("This sheet is missing: {sheet}.", sheet=sheet)

"""Who each party is: its country, and its role in the market."""

import re
from collections.abc import Iterable, Iterator

import polars as pl

from merrules.bundles.parties import COUNTRIES, REGION
from merrules.bundles.procedure import schemas_of
from merrules.kernel.text import Text, tr
from merrules.report.wording.words import Say
from merrules.studies.folder.stored import Stored

_GENERATOR, _OWNER = tr("generator"), tr("transmission owner")
_SELLER, _BUYER = tr("seller"), tr("buyer")
# The letter after the country's digit, in the regional operator's code for an agent.
_BY_LETTER = {
    "G": _GENERATOR,
    "D": tr("distributor"),
    "C": tr("trader"),
    "U": tr("large consumer"),
    "T": _OWNER,
}
_CODE = re.compile(f"[{''.join(COUNTRIES)}]([{''.join(_BY_LETTER)}])")
# A party with no such code is known by what it does: the table and column that name it.
_BY_DEED: tuple[tuple[str, str, pl.Expr | bool, Text], ...] = (
    ("branches", "owner", True, _OWNER),
    ("plants", "agent", True, _GENERATOR),
    ("contracts", "seller", True, _SELLER),
    ("contracts", "buyer", True, _BUYER),
    ("offers", "agent", pl.col("side") == "injection", _SELLER),
    ("offers", "agent", pl.col("side") == "withdrawal", _BUYER),
    ("requests", "agent", True, tr("bidder")),
    ("awards", "agent", True, tr("holder of rights")),
    ("rights", "agent", True, tr("holder of rights")),
)


def roles(stored: Stored, parties: Iterable[str], say: Say) -> dict[str, str]:
    """The role of each of these parties that has a known one."""
    found, unknown = {}, set()
    for party in parties:
        if code := _CODE.match(party):
            found[party] = say(_BY_LETTER[code[1]])
        elif not party.startswith("("):
            unknown.add(party)
    deeds: dict[str, list[Text]] = {}
    for party, role in _deeds(stored, unknown) if unknown else ():
        deeds.setdefault(party, []).append(role)
    for party, done in deeds.items():
        does_both = done[0] == _SELLER and _BUYER in done
        found[party] = say("seller and buyer") if does_both else say(done[0])
    return found


def _deeds(stored: Stored, parties: set[str]) -> Iterator[tuple[str, Text]]:
    schemas = schemas_of(stored.procedure)
    for table, column, where, role in _BY_DEED:
        if table in schemas and column in schemas[table].columns:
            rows = stored.input(table, pl.col(column).is_in(parties) & where, [column])
            yield from ((party, role) for party in rows[column].unique())


def about(stored: Stored, rows: pl.DataFrame, say: Say) -> dict[str, str]:
    """For rows of party and perhaps area, each party's role and country. Either may be unknown."""
    areas = dict(rows.select("party", "area").rows()) if "area" in rows else {}
    role, found = roles(stored, rows["party"].unique(), say), {}
    for party in rows["party"]:
        area = areas.get(party)
        country = say.area(area) if area and area not in (party, REGION) else ""
        found[party] = ", ".join(filter(None, (role.get(party), country)))
    return found


def introduced(stored: Stored, rows: pl.DataFrame, say: Say) -> dict[str, str]:
    """Each party's name, with its role and country in brackets."""
    told = about(stored, rows, say)
    return {p: f"{say.area(p)} ({words})" if words else say.area(p) for p, words in told.items()}

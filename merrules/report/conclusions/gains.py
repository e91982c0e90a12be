"""Who gains and who loses, in sentences that a trial and an assessment share."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import polars as pl

from merrules.bundles.parties import COUNTRIES, REGION, TOTAL
from merrules.kernel.text import Text, tr
from merrules.report.conclusions import cast
from merrules.report.wording.words import Say
from merrules.studies.folder.stored import Stored

# Rounding each party to the cent can leave this much, which no sentence calls a gain or a loss.
ROUNDING_USD = 0.05
_COUNTRIES_NAMED = 7


def is_country(area: str) -> bool:
    return area not in (REGION, TOTAL)


def area_name(area: str, say: Say) -> str:
    """An area's name as the heading of a row."""
    return {REGION: say("The region"), TOTAL: say("Total")}.get(area) or say.area(area)


def in_order(area: str) -> tuple[int, str]:
    """Sorts countries from north to south, and then other areas, the region and the total."""
    known = [*COUNTRIES.values(), "", REGION, TOTAL]
    return known.index(area if area in known else ""), area


def ranked(changes: Mapping[str, float], sign: int) -> list[str]:
    """The countries that gain, or with a `sign` of -1 lose, the most first."""
    found = (
        area for area, usd in changes.items() if is_country(area) and sign * usd > ROUNDING_USD
    )
    return sorted(found, key=lambda area: (-abs(changes[area]), area))


def listed(areas: list[str], changes: Mapping[str, float], say: Say) -> str:
    each = (f"{say.area(area)} ({say.usd(changes[area], signed=True)})" for area in areas)
    return say.series(each, _COUNTRIES_NAMED)


def of_countries(changes: Mapping[str, float], say: Say, amounts: bool = True) -> str:
    """Half a sentence, with the countries that lose and then those that gain."""

    def clause(sign: int, forms: Text, otherwise: str) -> str:
        if not (areas := ranked(changes, sign)):
            return otherwise
        named = say.series(map(say.area, areas), _COUNTRIES_NAMED)
        who = listed(areas, changes, say) if amounts else named
        return say(forms).split("|")[len(areas) > 1].format(who=who)

    if not (ranked(changes, -1) or ranked(changes, 1)):
        return say("no country gains or loses")
    lose = clause(-1, tr("{who} loses|{who} lose"), say("no country loses"))
    gain = clause(1, tr("{who} gains|{who} gain"), say("no country gains"))
    return f"{lose}; {gain}"


def of_total(change: float, say: Say, margin: float = 0) -> str:
    """Half a sentence, with the change in total surplus."""
    usd = say.usd(abs(change)) + _give_or_take(margin, say)
    if change > 0:
        return say("total surplus rises by {usd}", usd=usd)
    if change < 0:
        return say("total surplus falls by {usd}", usd=usd)
    return say("total surplus does not change")


def unsure(rows: Iterable[Mapping[str, Any]], change: str, say: Say) -> Iterator[str]:
    """Name the countries whose estimated `change` is within its margin."""
    found = [
        say.area(row["area"])
        for row in rows
        if is_country(row["area"]) and (row.get("margin_usd") or 0) > ROUNDING_USD
        if row["margin_usd"] >= abs(row[change])
    ]
    if names := say.series(found):
        yield say("The sample is too small to tell a gain from a loss for {names}.", names=names)


def _give_or_take(margin: float | None, say: Say) -> str:
    return f" (± {say.usd(margin)})" if margin else ""


def of_parties(stored: Stored, parties: pl.DataFrame, say: Say) -> Iterator[str]:
    """Sentences for the parties that lose and gain most, and for those of no one country."""
    own = placed(parties)
    words = {-1: tr("{party} loses most: {usd}."), 1: tr("{party} gains most: {usd}.")}
    for sign, message in words.items():
        gain = sign * pl.col("change_usd")
        most = own.filter(gain > ROUNDING_USD).sort(-gain, "party").head(1)
        for party in cast.introduced(stored, most, say).values():
            row = most.row(0, named=True)
            usd = say.usd(row["change_usd"], True) + _give_or_take(row.get("margin_usd"), say)
            yield say(message.filled(party=party, usd=usd))
    if len(own) < len(parties):
        rest = parties.filter(pl.col("change_usd") != 0, area=REGION).sort("party")
        if abs(change := round(float(rest["change_usd"].sum()), 2)) > ROUNDING_USD:
            names = say.series((say.party(party).strip("()") for party in rest["party"]), 3)
            usd = say.usd(change, signed=True)
            yield say(
                "Counted to the region, and to no country ({names}): {usd}.", names=names, usd=usd
            )


def placed(parties: pl.DataFrame) -> pl.DataFrame:
    """The parties within countries, or all if there are none. A country is not its own party."""
    if "area" not in parties or (parties["area"] == REGION).all():
        return parties
    return parties.filter(pl.col("area") != REGION, pl.col("party") != pl.col("area"))

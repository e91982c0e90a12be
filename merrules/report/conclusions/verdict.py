"""A trial's conclusion in sentences: surplus first, then the physical change."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from math import floor
from typing import Any

import polars as pl
from attrs import frozen

from merrules.report.conclusions.effects import Effects, Shift, shifts
from merrules.report.drawing.charts import side_names
from merrules.report.wording import naming
from merrules.report.wording.words import Say, amount, figure, money, usd
from merrules.studies.folder.stored import Stored

_AREAS_TOLD = 8


@frozen(eq=False, slots=False)
class Verdict:
    """A trial's conclusion. An old folder with no surplus is told in cash, with a warning."""

    stored: Stored
    say: Say

    @property
    def has_surplus(self) -> bool:
        return "impacts" in self.stored

    @property
    def table_name(self) -> str:
        return "impacts" if self.has_surplus else "changes"

    @cached_property
    def parties(self) -> pl.DataFrame:
        """The table `impacts`, with the change in each party's quantity as `quantity`."""
        unit = self.stored.procedure.quantity
        # Only the sign of `position` is used: it tells a buyer from a seller.
        sizes = self.stored.table("changes").select(
            "party",
            position=pl.col(f"baseline_{unit}") + pl.col(f"trial_{unit}"),
            quantity=pl.col(f"change_{unit}"),
        )
        impacts = self.stored.table(self.table_name)
        rows = impacts.join(sizes, "party", "left", maintain_order="left")
        return rows.with_columns(pl.col("position", "quantity").fill_null(0.0))

    def name(self, party: Mapping[str, Any]) -> str:
        """A party's name in words. A control area goes by its country's name."""
        is_area = party["party"] == party.get("area")
        return self.say.area(party["party"]) if is_area else self.say.party(party["party"])

    def quantity(self, party: Mapping[str, Any]) -> str:
        return naming.of_quantity(self.stored, party["position"], self.say, party["quantity"])

    @property
    def moved(self) -> pl.DataFrame:
        return self.parties.filter(pl.any_horizontal(pl.col("^(.*change_usd|quantity)$") != 0))

    @cached_property
    def countries(self) -> pl.DataFrame:
        """`area_impacts`, from the greatest gain down. None are listed if no surplus moves."""
        areas = self.stored.table("area_impacts").sort(-pl.col("change_usd"), "area")
        return areas if (self.parties["change_usd"] != 0).any() else areas.clear()

    @cached_property
    def shares(self) -> pl.DataFrame:
        """Each change's part of each party's gain."""
        return self.stored.table("impact_attribution" if self.has_surplus else "attribution")

    @cached_property
    def effects(self) -> tuple[Effects, Effects]:
        of_side = self.stored.procedure.effects
        before, after = (of_side(s, self.say) if of_side else Effects() for s in self.stored.sides)
        return before, after

    @property
    def figures(self) -> pl.DataFrame:
        hidden = self.stored.procedure.not_headlines
        return self.stored.table("figures", ~pl.col("figure").is_in(hidden))

    def of_figure(self, row: Mapping[str, Any]) -> tuple[str, str, str, str]:
        """One of `figures`: its name, its value on each side, and the change."""
        name = row["figure"]
        return (
            naming.of_figure(self.stored, name, self.say),
            figure(name, row["baseline"]),
            figure(name, row["trial"]),
            figure(name, row["change"], signed=True),
        )

    def sentences(self) -> Iterator[str]:
        yield self._lead()
        yield from self._physical()
        yield from self._prices()
        yield from self._cause()

    def _lead(self) -> str:
        say, parties = self.say, self.parties
        if self.moved.is_empty():
            elsewhere = self.stored.table("notices", pl.col("code") == "read_elsewhere")
            if len(elsewhere):
                return " ".join(elsewhere[say.message_column])
            return say("In this case the change moves no party's money or quantity.")
        if self.has_surplus and (parties["change_usd"] == 0).all():
            if (parties["baseline_usd"] == 0).all():
                return say(
                    "Quantities change. This procedure puts no value on them, so it shows no gain "
                    "or loss."
                )
            return say("Quantities change, but no party's surplus does.")
        most = [
            *(say("{party} gains most ({usd})", **each) for each in self._most(1)),
            *(say("{party} loses most ({usd})", **each) for each in self._most(-1)),
        ]
        who = say.series(most) or say("no party gains or loses")
        if not self.has_surplus:
            return say("In cash alone, {who}.", who=who)
        return f"{self._total()}; {who}."

    def _total(self) -> str:
        """The change in total surplus, and how much of it rests on assumed values."""
        say = self.say
        change = round(float(self.parties["change_usd"].sum()), 2)
        assumed = round(float(self.parties["assumed_change_usd"].sum()), 2)
        total = say("Total surplus does not change")
        if change > 0:
            total = say("Total surplus rises by {usd}", usd=usd(change))
        elif change < 0:
            total = say("Total surplus falls by {usd}", usd=usd(-change))
        may_have_contracts = bool(self.effects[1].prices)
        if assumed:
            part = amount(assumed, "usd", signed=True)
            total += say(" (assumed contract values account for {usd})", usd=part)
        elif change and may_have_contracts:
            total += say(" (none of it from assumed contract values)")
        return total

    def _most(self, sign: int) -> Iterator[dict[str, str]]:
        """The party that gains most, or loses most, if any does."""
        gain = sign * pl.col("change_usd")
        for row in self.parties.filter(gain > 0).sort(-gain, "party").head(1).to_dicts():
            yield {"party": self.name(row), "usd": amount(row["change_usd"], "usd", signed=True)}

    def _physical(self) -> Iterator[str]:
        say, (before, after) = self.say, self.effects
        for name, (new, measure) in after.measures.items():
            old = before.measures.get(name, (0.0, measure))[0]
            first, second = amount(old, measure), amount(new, measure)
            if first != second:
                yield f"{name}: {say('from {old} to {new}', old=first, new=second)}."
            elif old:
                yield f"{name}: {say('{amount} on both sides', amount=first)}."
        if not after.measures:
            yield from self._quantities()

    def _quantities(self) -> Iterator[str]:
        say, measure, changes = self.say, self.stored.procedure.quantity, self.parties["quantity"]
        more, less = changes.filter(changes > 0), -changes.filter(changes < 0)
        clauses = [
            f"{words} {amount(float(side.sum()), measure)} {say('for')} "
            + say.count(len(side), "party|parties")
            for side, words in ((more, say("up")), (less, say("down")))
            if len(side)
        ]
        if clauses:
            what = say("Power goes") if measure == "mw" else say("Energy goes")
            yield f"{what} {say.series(clauses)}."

    def _prices(self) -> Iterator[str]:
        say, (before, after) = self.say, self.effects
        both = (area for area in after.prices if area in before.prices)
        changes = {area: round(after.prices[area] - before.prices[area], 2) for area in both}
        moved = sorted((area for area in changes if changes[area]), key=lambda a: -abs(changes[a]))
        if moved:
            each = (f"{say.area(area)} {money(changes[area], signed=True)}" for area in moved)
            yield say("Mean price, in USD/MWh: {moves}.", moves=say.series(each, _AREAS_TOLD))
        elif changes:
            yield say("No country's mean price changes.")

    def _cause(self) -> Iterator[str]:
        """Of several changes, the one that moves the most money."""
        moved = weights(self.shares.rename({"change_usd": "share"}))
        if len(moved) > 1 and (total := moved["moved"].sum()):
            name, most = moved.row(0)
            yield self.say(
                "Main cause, with {share} of the money moved: {what}.",
                share=f"{floor(round(100 * most / total, 6))}%",
                what=naming.of_changes(self.stored, self.say)[name],
            )

    def of_parties(self, shown: pl.DataFrame) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
        """Headings and rows, for some of `parties`."""
        say = self.say
        changes = {"change_usd": say("Change")}
        if self.has_surplus:
            changes |= {"cash_change_usd": say("in cash"), "worth_change_usd": say("in worth")}
        rows = [
            (
                self.name(row),
                money(row["baseline_usd"]),
                money(row["trial_usd"]),
                *(money(row[name], signed=True) for name in changes),
                self.quantity(row) if row["quantity"] else "",
            )
            for row in shown.to_dicts()
        ]
        return (say("Party"), *side_names(say), *changes.values(), say("Quantity")), rows

    def outcomes(self) -> list[Shift]:
        """The requests and contracts whose outcome changed, the largest change first."""
        before, after = self.effects
        found = shifts(before.outcomes, after.outcomes)
        return sorted(found, key=lambda shift: (shift.outcome.unit, -shift.size, shift.name))

    def chain(self, party: str) -> list[Shift]:
        """One party's changed outcomes, with those that caused them and those that they caused."""
        before, after = ({**side.outcomes, **side.sequels} for side in self.effects)
        found = list(shifts(before, after))
        own = [shift for shift in found if party in shift.outcome.parties]
        linked = {name for shift in own for name in (shift.name, shift.outcome.follows)}
        return [shift for shift in found if shift.name in linked]


def weights(shares: pl.DataFrame) -> pl.DataFrame:
    """What each change moves, gains and losses alike, the greatest first."""
    moved = shares.group_by("change").agg(moved=pl.col("share").abs().sum().round(6))
    return moved.sort("moved", "change", descending=[True, False])

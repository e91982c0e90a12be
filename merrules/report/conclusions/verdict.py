"""A trial's conclusion in sentences: countries first, then parties, then the physical change."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from math import floor
from typing import Any

import polars as pl
from attrs import frozen

from merrules.bundles.parties import TOTAL
from merrules.report.conclusions import cast, gains, levies, scope
from merrules.report.conclusions.effects import Effects, Shift, shifts
from merrules.report.conclusions.summaries import concerns
from merrules.report.drawing.charts import side_names
from merrules.report.drawing.page import Cell, Table
from merrules.report.wording import naming
from merrules.report.wording.words import Say, amount, contrasted, figure, money, sentence
from merrules.studies.folder.memory import remembered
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
        before, after = (
            _effects(s, of_side, self.say) if of_side else Effects() for s in self.stored.sides
        )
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

    @cached_property
    def period(self) -> scope.Period:
        return scope.period(self.stored, self.say)

    @cached_property
    def gains(self) -> dict[str, float]:
        """Each area's change in surplus."""
        return dict(self.countries.select("area", "change_usd").rows())

    @cached_property
    def responded(self) -> dict[str, float] | None:
        """Each area's change in surplus if agents respond, where that differs."""
        if "responded_area_impacts" not in self.stored:
            return None
        return dict(self.stored.table("responded_area_impacts")["area", "change_usd"].rows())

    @property
    def total(self) -> float:
        return round(float(self.parties["change_usd"].sum()), 2)

    @property
    def margin(self) -> float:
        """The margin of the total, if it is estimated from a sample."""
        return float(self.stored.record.get("sample", {}).get("margin_usd", 0))

    def sentences(self) -> Iterator[str]:
        if self.responded is not None or (self.parties["change_usd"] != 0).any():
            yield from self._money()
        else:
            yield self._no_money()
        yield from concerns(self.stored, self.stored.table("figures"), self.say)
        yield from levies.sentences(self.stored, self.say)
        yield from self._physical()
        yield from self._prices()
        yield from self._cause()

    def _no_money(self) -> str:
        say = self.say
        if self.moved.is_empty():
            elsewhere = self.stored.table("notices", pl.col("code") == "read_elsewhere")
            if len(elsewhere):
                return " ".join(elsewhere[say.message_column])
            if "sample" in self.stored.record:
                return say("On the days drawn, the change moves no party's money or quantity.")
            return say("In this case the change moves no party's money or quantity.")
        if (self.parties["baseline_usd"] == 0).all():
            return say(
                "Quantities change. This procedure puts no value on them, so it shows no gain "
                "or loss."
            )
        return say("Quantities change, but no party's surplus does.")

    def _money(self) -> Iterator[str]:
        say, over = self.say, sentence(scope.over(self.period, self.say))
        if not self.has_surplus:
            yield say("{over}, the change moves cash between parties.", over=over)
        elif self.responded is None:
            yield f"{over}, {self._outcome(self.gains, self.total, self.margin)}"
        else:
            responded = round(sum(self.responded.values()), 2)
            yield say(
                "{over}, with bids frozen, {frozen} If agents respond, {responded}",
                over=over,
                frozen=self._outcome(self.gains, self.total, self.margin),
                responded=self._outcome(self.responded, responded),
            )
        yield from gains.unsure(self.countries.to_dicts(), "change_usd", say)
        parties = list(gains.of_parties(self.stored, self.parties, say))
        if parties and self.responded is not None:
            parties = [say("With bids frozen: {what}", what=" ".join(parties))]
        yield from parties
        if self.has_surplus:
            yield from self._assumed()

    def _outcome(self, changes: Mapping[str, float], total: float, margin: float = 0) -> str:
        """The countries, if the case has any, and then the total."""
        in_all = gains.of_total(total, self.say, margin)
        if not any(map(gains.is_country, self.stored.table("area_impacts")["area"])):
            return f"{in_all}."
        countries = gains.of_countries(changes, self.say, amounts=self.responded is None)
        return f"{countries}. {sentence(in_all)}."

    def _assumed(self) -> Iterator[str]:
        """How much of the total rests on assumed values."""
        say, may_have_contracts = self.say, bool(self.effects[1].prices)
        if assumed := round(float(self.parties["assumed_change_usd"].sum()), 2):
            usd = say.usd(assumed, signed=True)
            yield say("Assumed contract values account for {usd} of the total.", usd=usd)
        elif self.total and may_have_contracts:
            yield say("None of the total comes from assumed contract values.")

    def _physical(self) -> Iterator[str]:
        say, (before, after) = self.say, self.effects
        for name, (new, measure) in after.measures.items():
            old = before.measures.get(name, (0.0, measure))[0]
            first, second = contrasted(old, new, measure)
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

    def of_countries(self) -> Table:
        """Each area's surplus on both sides, to the cent, with the total."""
        say, found = self.say, self.stored.table("area_impacts").sort(-pl.col("change_usd"), "area")
        columns = dict(zip(("baseline_usd", "trial_usd"), side_names(say), strict=True))
        columns["change_usd"] = say("Change")
        if self.responded is not None:
            responded = pl.Series([self.responded.get(area, 0.0) for area in found["area"]])
            found = found.with_columns(responded_change_usd=responded)
            columns["responded_change_usd"] = say("If agents respond")
        total = found.select(pl.col(*columns).sum(), area=pl.lit(TOTAL))
        shown = found.to_dicts() if len(found) > 1 else []
        rows = [
            (gains.area_name(row["area"], say), *(_cell(row, name) for name in columns))
            for row in (*shown, total.row(0, named=True) | {"margin_usd": self.margin})
        ]
        headings = say("Surplus (USD)"), *columns.values()
        return Table(headings, rows, range(1, len(headings)), has_total=True)

    def of_parties(self, shown: pl.DataFrame) -> Table:
        """Some of `parties`. A column is left out if it would only repeat another, or be blank."""
        say, about = self.say, cast.about(self.stored, shown, self.say)
        columns = dict(zip(("baseline_usd", "trial_usd"), side_names(say), strict=True))
        columns["change_usd"] = say("Change")
        if self.has_surplus and (shown["worth_change_usd"] != 0).any():
            columns |= {"cash_change_usd": say("in cash"), "worth_change_usd": say("in worth")}
        columns = {name: words for name, words in columns.items() if (shown[name] != 0).any()}
        has_quantity = bool((shown["quantity"] != 0).any())
        rows: list[tuple[str | Cell, ...]] = [
            (
                Cell(self.name(row), about[row["party"]]),
                *(_cell(row, name) for name in columns),
                *[self.quantity(row) if row["quantity"] else ""] * has_quantity,
            )
            for row in shown.to_dicts()
        ]
        headings = say("Party"), *columns.values(), *[say("Quantity")] * has_quantity
        return Table(headings, rows, range(1, len(headings)))

    def outcomes(self) -> list[Shift]:
        """The requests and contracts whose outcome changed, the largest change first."""
        before, after = self.effects
        found = shifts(before.outcomes, after.outcomes, self.say)
        return sorted(found, key=lambda shift: (shift.outcome.unit, -shift.size, shift.name))


def _cell(row: Mapping[str, Any], name: str) -> str:
    """A sum of money. A change that is estimated has its margin."""
    spelled = money(row[name], signed=name.endswith("change_usd"))
    margin = row.get("margin_usd") if name == "change_usd" else None
    return f"{spelled} ± {money(margin)}" if margin else spelled


def weights(shares: pl.DataFrame) -> pl.DataFrame:
    """What each change moves, gains and losses alike, the greatest first."""
    moved = shares.group_by("change").agg(moved=pl.col("share").abs().sum().round(6))
    return moved.sort("moved", "change", descending=[True, False])


@remembered
def _effects(side: Stored, of_side: Callable[[Stored, Say], Effects], say: Say) -> Effects:
    return of_side(side, say)

"""A stored assessment, read for its report: its options, scenarios, verdicts and doubts."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import polars as pl
from attrs import frozen

from merrules.bundles.parties import REGION, TOTAL
from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import Text
from merrules.report.conclusions import scope
from merrules.report.conclusions.gains import ROUNDING_USD, in_order
from merrules.report.wording import naming
from merrules.report.wording.words import Say
from merrules.studies.assessments.verdicts import RESPONSE
from merrules.studies.folder.stored import Stored

Row = Mapping[str, Any]


@frozen(eq=False, slots=False)
class Assessment:
    stored: Stored
    say: Say

    @property
    def plan(self) -> Row:
        return dict(self.stored.record["options"]["plan"])

    @property
    def question(self) -> str:
        return self.say(Text(**self.plan["title"]))

    @cached_property
    def options(self) -> dict[str, str]:
        """Each option's title, in the order of the plan."""
        return self._titles("options")

    @cached_property
    def scenarios(self) -> dict[str, str]:
        return self._titles("scenarios")

    def _titles(self, kind: str) -> dict[str, str]:
        entries = self.plan[kind].items()
        return {name: self.say(Text(**entry["title"])) or name for name, entry in entries}

    def rules(self, option: str) -> tuple[Selection, Selection]:
        """The rules in force, and the option's."""
        return self.stored.baseline or self.stored.selection, self.stored.option(option)

    def number(self, option: str) -> int:
        return list(self.options).index(option) + 1

    def named(self, options: Iterable[str]) -> str:
        """Options for a sentence, each with its number in the report."""
        if len(self.options) == 1:
            return f"“{''.join(self.options.values())}”"
        return self.say.series(f"“{self.options[o]}” ({self.number(o)})" for o in options)

    @cached_property
    def weights(self) -> dict[str, float]:
        """Each scenario's share of the weight."""
        given = {name: entry["weight"] for name, entry in self.plan["scenarios"].items()}
        return {name: weight / sum(given.values()) for name, weight in given.items()}

    @cached_property
    def period(self) -> scope.Period:
        return scope.period(self.stored, self.say)

    @property
    def over(self) -> str:
        return scope.over(self.period, self.say)

    @cached_property
    def verdicts(self) -> dict[str, dict[str, Row]]:
        """The rows of `verdicts`, by option and area. An option that never ran has none."""
        found: dict[str, dict[str, Row]] = {}
        for row in sorted(
            self.stored.table("verdicts").to_dicts(), key=lambda r: in_order(r["area"])
        ):
            size = max(abs(row["least_usd"]), abs(row["most_usd"]))
            if row["area"] != REGION or size > ROUNDING_USD:
                found.setdefault(row["option"], {})[row["area"]] = row
        return {option: found[option] for option in self.options if option in found}

    def changes(self, option: str, column: str = "expected_usd") -> dict[str, float]:
        """One column of an option's verdicts, by area."""
        return {area: row[column] for area, row in self.verdicts[option].items()}

    @cached_property
    def ranking(self) -> list[str]:
        """The options that ran in every scenario, from the greatest expected total down.

        A tie goes to the safer option, and then to the one under which less is lost.
        """
        failed = set(self.stored.table("failures")["option"])
        whole = (option for option in self.verdicts if option not in failed)

        def merit(option: str) -> tuple[float, ...]:
            expected, least = self.changes(option), self.changes(option, "least_usd")
            return expected[TOTAL], least[TOTAL], sum(min(usd, 0) for usd in expected.values())

        return sorted(whole, key=merit, reverse=True)

    @cached_property
    def outcomes(self) -> pl.DataFrame:
        return self.stored.table("area_outcomes")

    @cached_property
    def doubts(self) -> pl.DataFrame:
        return self.stored.table("doubts")

    def responds(self, option: str) -> bool:
        """Whether the agents' response changes any country's outcome."""
        differs = pl.col("responded_usd") != pl.col("change_usd")
        return len(self.outcomes.filter(differs, option=option)) > 0

    def responded_total(self, option: str) -> float:
        """An option's expected total if agents respond."""
        means = self.expected("area_outcomes", option, "area").filter(area=TOTAL)
        return round(float(means["responded_usd"][0]), 2)

    def expected(self, table: str, option: str, *keys: str) -> pl.DataFrame:
        """An option's amounts in a table, as means over the scenarios in which it ran."""
        ran = set(self.outcomes.filter(option=option)["scenario"])
        shares = {name: weight for name, weight in self.weights.items() if name in ran}
        shares = shares if any(shares.values()) else dict.fromkeys(shares, 1.0)
        weight = pl.col("scenario").replace_strict(shares) / sum(shares.values())
        rows = self.stored.table(table, pl.col("option") == option)
        means = (pl.col(pl.Float64) * weight).sum().round(6)
        return rows.group_by(keys, maintain_order=True).agg(means)

    def parties(self, option: str) -> pl.DataFrame:
        """Each party's expected change. It is placed as in the first scenario that has it."""
        rows = self.stored.table("outcomes", pl.col("option") == option)
        places = rows.select("party", "area").unique("party", keep="first")
        return self.expected("outcomes", option, "party").join(places, "party").sort("party")

    def assumption(self, parameter: str) -> str:
        return naming.of_parameter(self.stored, parameter, self.say)

    def reading(self, parameter: str, tried: str) -> str:
        """An assumption, with the other value that was tried for it."""
        value = naming.of_value(self.stored, parameter, tried, self.say)
        return f"{self.assumption(parameter)}: {value}"

    def cause(self, name: str) -> str:
        """One of the names in `depends_on`, in words."""
        if name in self.scenarios:
            return self.say("the scenario “{title}”", title=self.scenarios[name])
        if name == RESPONSE:
            return self.say("how agents respond")
        return self.say("the assumption “{words}”", words=self.assumption(name))

    @cached_property
    def untested(self) -> list[str]:
        """The assumed parameters that some side read, and that were not tried or failed."""
        settings = (used["parameters"] for used in self.stored.record["rulesets"])
        assumed = {name for each in settings for name, value in each.items() if value["assumed"]}
        failed = set(self.stored.table("untested_doubts")["parameter"])
        return sorted((assumed - set(self.doubts["parameter"])) | failed)

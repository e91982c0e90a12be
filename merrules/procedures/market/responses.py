"""The market's responses, which are those of its auction and its predispatch."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import polars as pl
from attrs import evolve

from merrules.bundles.behaviour import Computed, Response
from merrules.kernel.context import Context
from merrules.kernel.text import Text
from merrules.procedures.auction import responses as bidders
from merrules.procedures.auction.series import ID, of_one
from merrules.procedures.market.steps import STEPS
from merrules.procedures.market.surplus import within
from merrules.procedures.shared.calendar import add_months, hours_in, month_of
from merrules.procedures.shared.rights import term_months


def _steps(name: str, *sides: Computed) -> list[Computed]:
    """One step of each side, or nothing if either side did not run it."""
    own = [evolve(side, results=within(name, side.results)) for side in sides]
    return own if all(side.results for side in own) else []


def _of_step(name: str, response: Response) -> Response:
    def cue(baseline: Computed, trial: Computed) -> Any:
        sides = _steps(name, baseline, trial)
        return sides and response.cue(*sides)

    worth = _guarantee_costs if response is bidders.POSTING else response.worth
    return evolve(response, cue=cue, worth=worth)


def _guarantee_costs(guarantees: Mapping[str, bidders.Guarantee], side: Computed) -> pl.DataFrame:
    """A day's part of each guarantee's cost: the share of the term's hours that the day covers."""
    month, hours = month_of(side.case.days[0]), len(side.results["predispatch/periods"])
    requests, shares = side.case["requests"].frame, dict[str, float]()
    for head, months in _terms(side):
        own = requests if len(side.case["auction"].frame) == 1 else of_one(requests, head)
        share = hours / sum(map(hours_in, months)) if month in months else 0.0
        shares |= dict.fromkeys(own["request"], share)
    costs = bidders.guarantee_costs(guarantees, side)
    share_of = pl.col("request").replace_strict(shares, return_dtype=pl.Float64)
    return costs.select("party", pl.col("worth_usd", "assumed_usd") * share_of)


def _terms(side: Computed) -> Iterator[tuple[str | None, list[str]]]:
    """Each auction's id, and the months of its rights."""
    table = side.case["auction"]
    for row in table.frame.iter_slices(1):
        name, day, first = row.select(ID, "date", "first_month").row(0)
        count = term_months(evolve(table, frame=row), Context(side.rules_on, day).params)
        yield name, [add_months(first, k) for k in range(count)]


def unanswered(baseline: Computed, trial: Computed) -> Iterable[Text]:
    sides = _steps("auction", baseline, trial)
    return bidders.unanswered(*sides) if sides else ()


RESPONSES = [_of_step(name, each) for name, step in STEPS.items() for each in step.responses]

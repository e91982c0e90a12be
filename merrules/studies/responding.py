"""Runs a trial's side again, with the agents responding as its procedure declares."""

from collections.abc import Iterable, Mapping
from typing import Any

import polars as pl
from attrs import evolve

from merrules.bundles.behaviour import Computed, Response
from merrules.bundles.procedure import Procedure
from merrules.kernel.errors import InputError
from merrules.kernel.text import Notice, text_of, tr
from merrules.studies import surplus
from merrules.studies.compute import Part, compute

RESPONDED, UNANSWERED, FAILED = "responded", "might_bid_again", "response_failed"


def responded(
    procedure: Procedure,
    baseline: Computed,
    trial: Computed,
    left_out: frozenset[str] = frozenset(),
    shared: dict[Any, Any] | None = None,
) -> Part:
    """One part of the trial side after the responses, with only their own notices.

    It has no tables if nobody responds, or if the part has no answer when they do.
    """
    cues = {each: cue for each in procedure.responses if (cue := each.cue(baseline, trial))}
    acting = [each for each in cues if not each.figure or _figure(trial, each.figure)]
    if not acting:
        return Part({}, _unanswered(procedure, baseline, trial))
    named = {response.name: cue for response, cue in cues.items()}
    try:
        part = compute(procedure, trial.case, trial.rules_on, left_out, shared, named)[0].whole()
    except InputError as error:
        message = tr(
            "The agents' response on {day} has no answer, so the frozen bids count there. {error}"
        ).filled(day=trial.case.days[0], error=text_of(error))
        return Part({}, [Notice(FAILED, str(trial.case.days[0]), message)])
    after = evolve(trial, results=part.tables)
    notices = [Notice(RESPONDED, response.name, response.words) for response in acting]
    return evolve(
        part,
        tables={**part.tables, "surplus": _with_costs(cues, after)},
        notices=[*notices, *_unanswered(procedure, baseline, after)],
    ).totals_only()


def told(notices: Iterable[Notice], has_effect: bool) -> list[Notice]:
    """A responded side's notices, without those of closing its months, or of an idle response."""
    codes = (RESPONDED, UNANSWERED, FAILED) if has_effect else (UNANSWERED, FAILED)
    return [notice for notice in notices if notice.code in codes]


def _figure(side: Computed, name: str) -> float:
    return float(side.results["summary"].filter(figure=name)["value"].sum())


def _with_costs(cues: Mapping[Response, Any], side: Computed) -> pl.DataFrame:
    costs = (response.worth(cue, side) for response, cue in cues.items() if response.worth)
    return surplus.dated(surplus.added([side.results["surplus"], *costs]), side.case.days)


def _unanswered(procedure: Procedure, baseline: Computed, trial: Computed) -> list[Notice]:
    remarks = procedure.unanswered(baseline, trial) if procedure.unanswered else ()
    return [Notice(UNANSWERED, "", remark) for remark in remarks]

"""What a procedure declares beyond its sums: how agents respond, and what would be unsound."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import Any

import polars as pl
from attrs import frozen

from merrules.kernel.hooks.model import Hook
from merrules.kernel.rulesets.ruleset import Ruleset
from merrules.kernel.text import Text
from merrules.tables.table import Case


@frozen
class Concern:
    """A sign that the market is unsound, which is said beside the conclusion.

    `figure` is the row of `summary` that measures it, and is 0 when all is well. `words` is a
    sentence with `{amount}` in it. A run with no notice of this `code` gets that sentence as one.
    """

    code: str
    figure: str
    unit: str
    words: Text


@frozen(eq=False)
class Computed:
    """One span of a case on one side of a trial: its rules, its inputs and its results."""

    rules_on: Callable[[date], Ruleset]
    case: Case
    results: Mapping[str, pl.DataFrame]

    def differs_from(self, other: "Computed", hook: Hook[..., Any], day: date) -> bool:
        """Whether the two sides have other rules on a hook that day."""
        stacks = (side.rules_on(day).hooks.get(hook.name, ()) for side in (self, other))
        return len({tuple(rule.identity for rule in stack) for stack in stacks}) > 1


@frozen
class Response:
    """One way in which agents answer a change. `words` says what they do, in a sentence.

    `cue` is given the baseline and the trial. If its answer is not empty, the trial side is run
    again with that answer in `context.responses[name]`. `worth` is given the same answer and that
    run, and gives the terms of surplus that responding costs. A response with a `figure` does
    nothing where that row of the trial's `summary` is 0, so it needs no run of its own there.
    """

    name: str
    words: Text
    cue: Callable[[Computed, Computed], Any]
    worth: Callable[[Any, Computed], pl.DataFrame] | None = None
    figure: str = ""

"""Finds, with nothing computed, the faults in a study's data that its workers would meet."""

from collections.abc import Iterable
from itertools import groupby

from merrules.bundles.procedure import Procedure
from merrules.studies.sides.side import Batch
from merrules.tables.table import Case

# Of a long sweep's changes to the data, only this many at each end are tried.
_AT_EACH_END = 4


def inspect(procedure: Procedure, tasks: Iterable[tuple[Case, Batch]]) -> None:
    """Make the sides' changes to each part of the case, and have the procedure check the rows."""
    for _, group in groupby(tasks, lambda task: task[0].days):
        each = {
            (batch.scenario, side.variation): part for part, batch in group for side in batch.sides
        }
        pairs = list(each)
        if not any(scenario.names for scenario, _ in pairs):
            pairs = list(dict.fromkeys([*pairs[:_AT_EACH_END], *pairs[-_AT_EACH_END:]]))
        for scenario, variation in pairs:
            procedure.check(variation.case(scenario.as_the_case(each[scenario, variation])))

"""A worker's task: the sides of one batch, on one part of the case."""

from attrs import Factory, define, evolve

from merrules.bundles.behaviour import Computed
from merrules.kernel import progress
from merrules.kernel.errors import InputError, MissingExtra
from merrules.kernel.text import Notice, text_of, tr
from merrules.studies.compute import Part, Rules
from merrules.studies.execution.tasks import Job, Parts
from merrules.studies.responding import responded
from merrules.studies.reuse import Outcome, Runs
from merrules.studies.sides.side import Batch, Side
from merrules.studies.sides.stages import stage_of, turn_of
from merrules.tables.table import Case

FAILED = "side_failed"


def work(job: Job, case: Case, batch: Batch) -> Parts:
    return Work.begun(job, case, batch).parts()


@define
class Work:
    """One task under way. `left_out` has a notice for each period that no side computes."""

    runs: Runs
    sides: dict[str, Side]
    rules: dict[str, Rules]
    left_out: list[Notice]
    _faults: dict[str, InputError] = Factory(dict)

    @classmethod
    def begun(cls, job: Job, case: Case, batch: Batch) -> "Work":
        """Compute the leading sides, again without any period that one of them cannot clear."""
        case, sides = batch.scenario.as_the_case(case), {side.name: side for side in batch.sides}
        rules = {name: side.rules_from(job.selections) for name, side in sides.items()}
        uncleared: list[Notice] = []
        while True:
            runs = Runs(job.procedure, case, frozenset(notice.subject for notice in uncleared))
            begun = cls(runs, sides, rules, [_left_out(notice) for notice in uncleared])
            if not (further := begun._uncleared()):
                return begun
            uncleared += further

    def _uncleared(self) -> list[Notice]:
        found = []
        for side in (side for side in self.sides.values() if side.leads):
            progress.begin(stage_of(side, list(self.sides.values())))
            try:
                found += self.outcome(side.name, hold=True).part.not_cleared
            except InputError as error:
                self._faults[side.name] = error
                break
        return found

    def outcome(self, name: str, hold: bool = False) -> Outcome:
        """A side's outcome with all its tables."""
        return self.runs.whole(self.rules[name], self.sides[name].variation, hold)

    def parts(self) -> Parts:
        """What each side sends back. The others are of no use once a leading side has failed."""
        parts: Parts = {}
        sides = list(self.sides.values())
        for k, (name, side) in enumerate(self.sides.items()):
            try:
                for error in self._faults.values():
                    raise error
                with turn_of(k, sides):
                    part = self._responded(side, parts) if side.responds else self._part(side)
                parts[name] = part
            except MissingExtra:
                raise  # The fault is in the installation, and not in the side.
            except InputError as error:
                if not side.may_fail:
                    raise
                parts[name] = Part(notices=[Notice(FAILED, name, text_of(error))])
        return parts

    def _part(self, side: Side) -> Part:
        rules = self.rules[side.name]
        find = self.runs.whole if side.keeps == "tables" else self.runs.totals
        outcome = find(rules, side.variation)
        if side.keeps == "surplus":
            return evolve(outcome.part.only("surplus"), notices=[], rulesets=[])
        part = outcome.restated(rules).part
        return evolve(part, notices=[*self.left_out, *part.notices])

    def _responded(self, side: Side, parts: Parts) -> Part:
        """The side after agents have answered. If nobody does, it has the frozen side's totals."""
        assert side.responds
        runs, frozen = self.runs, parts[side.responds[1]].totals_only()
        if any(notice.code == FAILED for notice in frozen.notices):
            return frozen
        part = Part()
        if runs.procedure.responses or runs.procedure.unanswered:
            baseline, trial = map(self._computed, side.responds)
            part = responded(runs.procedure, baseline, trial, runs.left_out, runs.shared)
        totals = part.on(runs.shelf) if part.tables else frozen
        return evolve(totals, notices=part.notices, rulesets=[])

    def _computed(self, name: str) -> Computed:
        case = self.sides[name].variation.case(self.runs.case)
        return Computed(self.rules[name], case, self.outcome(name).part.tables)


def _left_out(notice: Notice) -> Notice:
    message = tr("{message} It is left out of both sides.", message=notice.message)
    return evolve(notice, message=message)

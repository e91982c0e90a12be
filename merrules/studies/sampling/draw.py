"""Which days of a case a sampled study computes, and how many days each one stands for."""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from functools import cached_property
from itertools import pairwise
from typing import Any

from attrs import evolve, frozen

from merrules.bundles.procedure import Procedure
from merrules.kernel.errors import InputError
from merrules.kernel.rulesets.ruleset import differences
from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import Notice, tr

ESTIMATE = "estimate"
# With fewer days, a stratum would show nothing of how its days differ.
_LEAST_DRAWN = 2


@frozen
class Stratum:
    """The case's `size` days in one month under one set of rules, and those `drawn` from them."""

    first: date
    last: date
    size: int
    drawn: tuple[date, ...]

    @property
    def weight(self) -> float:
        return self.size / len(self.drawn)

    @property
    def is_whole(self) -> bool:
        return len(self.drawn) == self.size


@frozen(slots=False)
class Draw:
    """The days that were drawn. A procedure that is computed whole has no strata."""

    seed: int
    strata: tuple[Stratum, ...]

    @cached_property
    def weights(self) -> dict[date, float]:
        """Each day drawn, with the number of days that it stands for."""
        return {day: stratum.weight for stratum in self.strata for day in stratum.drawn}

    @property
    def is_exact(self) -> bool:
        return all(stratum.is_whole for stratum in self.strata)

    @property
    def size_of_case(self) -> int:
        return sum(stratum.size for stratum in self.strata)

    def left_of(self, days: Iterable[date]) -> frozenset[date]:
        """The days not drawn. A stored folder's tables have none, but each stratum has its ends."""
        ends = {day for stratum in self.strata for day in (stratum.first, stratum.last)}
        return frozenset(set(days).difference(self.weights) or ends.difference(self.weights))

    def notice(self, procedure: Procedure) -> Notice:
        """What every reader of the results must be told."""
        if not self.strata:
            message = tr(
                "“{procedure}” is not computed a day at a time, so no sample was drawn. This is "
                "the exact answer, and no estimate.",
                procedure=procedure.title,
            )
        elif self.is_exact:
            message = tr("The sample covers every day of the case, so the answer is exact.")
        else:
            message = tr(
                "This is an estimate from {drawn} of the case's {days} days (seed {seed}). Totals "
                "are scaled to all the days, and each margin is the half-width of a 95% interval. "
                "Figures by day or hour are those of the days drawn. An effect that falls on a few "
                "days only can be missed, even where the margin is 0."
            ).filled(drawn=len(self.weights), days=self.size_of_case, seed=self.seed)
        return Notice("sample_exact" if self.is_exact else ESTIMATE, "", message)

    def recorded(self) -> dict[str, Any]:
        """The draw as `run.json` has it."""
        strata = [
            {
                "first_date": str(stratum.first),
                "last_date": str(stratum.last),
                "size": stratum.size,
                "drawn": [str(day) for day in stratum.drawn],
            }
            for stratum in self.strata
        ]
        return {
            "size": len(self.weights),
            "of": self.size_of_case,
            "seed": self.seed,
            "strata": strata,
        }

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Draw":
        day = date.fromisoformat
        strata = (
            Stratum(day(s["first_date"]), day(s["last_date"]), s["size"], (*map(day, s["drawn"]),))
            for s in record["strata"]
        )
        return cls(record["seed"], tuple(strata))


# Draws from a case's days. It is given a function that finds them, since that costs a reading.
Sampler = Callable[[Callable[[], Sequence[date]]], Draw]


@frozen
class Sample:
    """What a user asks for with `--sample` and `--seed`. A replay may give what was `drawn`."""

    size: int
    seed: int = 0
    drawn: Draw | None = None

    @property
    def options(self) -> dict[str, int]:
        return {"sample": self.size, "seed": self.seed}

    def sampler(self, procedure: Procedure, selections: Iterable[Selection]) -> Sampler:
        """Draw for a study whose sides have these rules."""

        def sampler(find_days: Callable[[], Sequence[date]]) -> Draw:
            if self.drawn or procedure.span != "day":
                return self.drawn or Draw(self.seed, ())
            return draw(stratified(find_days(), selections), self.size, self.seed)

        return sampler


def asked_for(size: int | None, seed: int) -> Sample | None:
    """The sample that a verb's arguments ask for, if any."""
    for name, value in (("--sample", 1 if size is None else size), ("--seed", seed)):
        if isinstance(value, bool) or not hasattr(value, "__index__"):
            message = tr("{name} takes a whole number, and '{value}' is not one.")
            raise InputError(message.filled(name=name, value=value))
    if size is None and seed:
        raise InputError(
            tr("--seed chooses the days of a sample. Add --sample N, or leave it out.")
        )
    return None if size is None else Sample(int(size), int(seed))


def stratified(days: Sequence[date], selections: Iterable[Selection]) -> list[list[date]]:
    """The days by month, split wherever the rules of any side change."""
    turns = {day for selection in selections for day in _changes_of_rules(selection, days)}
    strata: list[list[date]] = []
    for day in sorted(days):
        if not strata or day in turns or day.replace(day=1) > strata[-1][-1]:
            strata.append([])
        strata[-1].append(day)
    return strata


def _changes_of_rules(selection: Selection, days: Sequence[date]) -> list[date]:
    try:
        rules = selection.for_case(days)
        eras = pairwise(rules.one_for_each_era(days))
        return [day for before, day in eras if differences(rules(before), rules(day))]
    except InputError:  # The study's own checks tell of it, once the case is open.
        return []


def draw(strata: Sequence[Sequence[date]], size: int, seed: int) -> Draw:
    """Draw `size` days in all, without replacement."""

    def lot(day: date) -> bytes:
        # A hash gives the same draw with any Python, and a larger sample includes a smaller one.
        return hashlib.sha256(f"{seed} {day}".encode()).digest()

    counts = _allotted([len(days) for days in strata], size)
    drawn = (
        Stratum(days[0], days[-1], len(days), tuple(sorted(sorted(days, key=lot)[:count])))
        for days, count in zip(strata, counts, strict=True)
    )
    return Draw(seed, tuple(drawn))


def _allotted(sizes: Sequence[int], wanted: int) -> list[int]:
    """Two days for each stratum, or all that it has, and the rest in proportion to size."""
    least = [min(size, _LEAST_DRAWN) for size in sizes]
    if wanted < sum(least):
        message = tr(
            "A sample of {wanted} is too small for this case. It needs two days from each month, "
            "and from each part of a month in which the rules change. Ask for at least {least}."
        ).filled(wanted=wanted, least=sum(least))
        raise InputError(message)
    counts = list(least)
    for _ in range(min(wanted, sum(sizes)) - sum(least)):
        unfilled = (k for k, size in enumerate(sizes) if counts[k] < size)
        counts[max(unfilled, key=lambda k: sizes[k] / (counts[k] - least[k] + 0.5))] += 1
    return counts


def on_the_days_drawn(notices: Sequence[Notice]) -> list[Notice]:
    """A study's notices. An estimate cannot say that a change has no effect on the other days."""
    if all(notice.code != ESTIMATE for notice in notices):
        return list(notices)
    message = tr("{said} That is on the days drawn: it may have an effect on others.")
    return [
        evolve(each, message=message.filled(said=each.message))
        if each.code == "no_effect"
        else each
        for each in notices
    ]

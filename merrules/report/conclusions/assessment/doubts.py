"""Which of an assessment's doubts matter, and by how much."""

from collections.abc import Iterator

from attrs import frozen

from merrules.bundles.parties import TOTAL
from merrules.report.conclusions.assessment import overturning
from merrules.report.conclusions.assessment.reading import Assessment
from merrules.report.conclusions.gains import ROUNDING_USD

# A doubt matters if it moves an area, or the total, by this share of the option's largest change.
MATERIAL = 0.05


@frozen
class Doubt:
    """One other value of an assumption, under one option. The pairs are without it and with it."""

    option: str
    parameter: str
    tried: str
    total: tuple[float, float]
    area: str
    of_area: tuple[float, float]

    @property
    def shifts(self) -> tuple[float, float]:
        """How far it moves the total, and the area that it moves most."""
        return self.total[1] - self.total[0], self.of_area[1] - self.of_area[0]


def that_matter(study: Assessment) -> list[Doubt]:
    """Those that change the choice, reverse a sign, or move much. The largest comes first."""
    return sorted(_that_matter(study), key=lambda doubt: -max(map(abs, doubt.shifts)))


def _that_matter(study: Assessment) -> Iterator[Doubt]:
    first = study.outcomes.filter(scenario=next(iter(study.scenarios)))
    overturns = overturning.by_doubts(study)
    for key, rows in study.doubts.group_by("option", "parameter", "tried", maintain_order=True):
        option, parameter, tried = map(str, key)
        before = dict(first.filter(option=option)["area", "change_usd"].rows())
        after = dict(rows["area", "change_usd"].rows())
        pairs = {area: (before.get(area, 0.0), after.get(area, 0.0)) for area in before | after}
        moves = {area: round(abs(new - old), 2) for area, (old, new) in sorted(pairs.items())}
        area = max(moves, key=lambda area: (area != TOTAL, moves[area]))
        reverses = any(old * new < 0 and moves[a] > ROUNDING_USD for a, (old, new) in pairs.items())
        is_large = max(moves.values()) >= MATERIAL * max(map(abs, before.values()), default=0)
        if any(moves.values()) and (reverses or is_large or (parameter, tried) in overturns):
            yield Doubt(option, parameter, tried, pairs[TOTAL], area, pairs[area])

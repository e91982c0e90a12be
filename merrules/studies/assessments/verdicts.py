"""The verdict on an option for an area: whether it gains under everything that was tried."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from operator import attrgetter
from typing import Any, Literal

from attrs import evolve, frozen

from merrules.bundles.parties import TOTAL
from merrules.tables.money import to_the_cent

RESPONSE = "response"


@frozen
class Reading:
    """An option's change for each area: in a scenario, with its responses, or under a doubt."""

    cause: Literal["scenario", "response", "doubt"]
    scenario: str
    changes: Mapping[str, float]
    parameter: str | None = None
    tried: str | None = None

    @property
    def name(self) -> str:
        return self.parameter or (RESPONSE if self.cause == "response" else self.scenario)

    def of(self, area: str) -> float:
        return self.changes.get(area, 0.0)


@frozen
class Verdict:
    """`least` and `most` are the readings that set the ends of the range."""

    area: str
    expected: float
    least: Reading
    most: Reading
    word: str
    depends_on: tuple[str, ...]
    margin: float = 0.0

    def within(self, margin: float) -> "Verdict":
        """The verdict from a sample. It is unsure if the expected change may have either sign."""
        is_unsure = margin > 0 and margin >= abs(self.expected)
        return evolve(self, margin=margin, word="unsure" if is_unsure else self.word)

    def row(self) -> tuple[Any, ...]:
        ends = self.least.of(self.area), self.most.of(self.area)
        depends_on = ";".join(self.depends_on) or None
        return self.area, self.expected, *ends, self.word, depends_on, self.margin

    def ends(self) -> Iterator[tuple[Any, ...]]:
        cause = attrgetter("cause", "scenario", "parameter", "tried")
        for end, reading in (("least", self.least), ("most", self.most)):
            yield self.area, end, reading.of(self.area), *cause(reading)


def verdicts(readings: Sequence[Reading], weights: Mapping[str, float]) -> list[Verdict]:
    """One option's verdict for each area, and then in total. The scenarios' readings come first."""
    areas = sorted({area for reading in readings for area in reading.changes} - {TOTAL})
    return [_verdict(area, readings, weights) for area in (*areas, TOTAL)] if readings else []


def weights_among(ran: Collection[str], weights: Mapping[str, float]) -> dict[str, float]:
    """The weights of the scenarios in which an option ran. If all are 0, they count alike."""
    return {name: weights[name] for name in ran if weights[name]} or dict.fromkeys(ran, 1.0)


def _verdict(area: str, readings: Sequence[Reading], weights: Mapping[str, float]) -> Verdict:
    frozen_in = {r.scenario: r.of(area) for r in readings if r.cause == "scenario"}
    shares = weights_among(frozen_in, weights)
    weighed = sum(frozen_in[name] * share for name, share in shares.items())
    expected = to_the_cent(weighed / sum(shares.values()))
    least, most = (end(readings, key=lambda reading: reading.of(area)) for end in (min, max))
    signs = _sign(least.of(area)), _sign(most.of(area))
    if signs != (-1, 1):
        word = {1: "gains", 0: "unchanged", -1: "loses"}[_sign(sum(signs))]
        return Verdict(area, expected, least, most, word, ())

    def overturns(reading: Reading) -> bool:
        sign = _sign(reading.of(area))
        is_new = reading.cause == "scenario" or sign != _sign(frozen_in[reading.scenario])
        return sign not in (0, _sign(expected)) and is_new

    names = dict.fromkeys(reading.name for reading in readings if overturns(reading))
    return Verdict(area, expected, least, most, "depends", tuple(names))


def _sign(usd: float) -> int:
    return (usd > 0) - (usd < 0)

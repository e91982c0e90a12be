"""What a procedure tells of one side of a trial, beside the money."""

from collections.abc import Mapping

from attrs import Factory, astuple, frozen


@frozen
class Outcome:
    """What became of a request or a contract. `causes` has the amount that each one took."""

    party: str
    amount: float
    unit: str
    causes: Mapping[str, float]


@frozen
class Effects:
    """All keys are in words. `measures` and `flows` are a value and its unit.

    `flows` are net, from the first area to the second. `places` are longitude and latitude.
    `caveats` count what calls for each, and are said if the trial has more of it.
    """

    measures: Mapping[str, tuple[float, str]] = Factory(dict)
    prices: Mapping[str, float] = Factory(dict)
    outcomes: Mapping[str, Outcome] = Factory(dict)
    flows: Mapping[tuple[str, str], tuple[float, str]] = Factory(dict)
    places: Mapping[str, tuple[float, float]] = Factory(dict)
    caveats: Mapping[str, int] = Factory(dict)

    def __or__(self, other: "Effects") -> "Effects":
        pairs = zip(astuple(self, recurse=False), astuple(other, recurse=False), strict=True)
        return Effects(*({**mine, **theirs} for mine, theirs in pairs))

"""What a procedure tells of one side of a trial, beside the money."""

from collections.abc import Iterator, Mapping

from attrs import Factory, astuple, frozen

from merrules.report.wording.words import Say, amount, citation
from merrules.studies.folder.stored import Stored


@frozen
class Outcome:
    """What became of a request or a contract. `causes` has the amount that each one took.

    `follows` names the outcome on which this one depends.
    """

    parties: tuple[str, ...]
    amount: float
    unit: str
    causes: Mapping[str, float] = Factory(dict)
    follows: str = ""


@frozen
class Effects:
    """One side's physical results, keyed by words. `measures` and `flows` have a value and unit.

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


@frozen
class Shift:
    """An outcome that differs between the sides. `causes` took more, or less, in the trial."""

    name: str
    outcome: Outcome
    size: float
    before: str
    after: str
    causes: list[str]
    amounts: tuple[float, float]

    @property
    def parties(self) -> str:
        return " → ".join(self.outcome.parties)

    def __str__(self) -> str:
        moved = f"{self.name} ({self.parties}): {self.before} → {self.after}."
        return f"{moved} {'; '.join(self.causes)}".strip()


def clauses(side: Stored, hook: str, say: Say, only: str = "") -> str:
    """Cite the rules that served a hook, or `only` one of them, to follow a cause."""
    rules = (rule for used in side.record["rulesets"] for rule in used["rules"])
    own = (rule for rule in rules if rule["hook"] == hook and only in ("", rule["rule"]))
    return "; ".join(dict.fromkeys(say.clause(*citation(rule)) for rule in own))


def shifts(
    before: Mapping[str, Outcome], after: Mapping[str, Outcome], say: Say
) -> Iterator[Shift]:
    for name, known in {**before, **after}.items():
        old, new = (side.get(name, Outcome((), 0.0, known.unit)) for side in (before, after))
        if size := round(abs(new.amount - old.amount), 3):
            spelled = amount(old.amount, known.unit), amount(new.amount, known.unit)
            yield Shift(
                name, known, size, *spelled, _causes(old, new, say), (old.amount, new.amount)
            )


def _causes(old: Outcome, new: Outcome, say: Say) -> list[str]:
    names = {**old.causes, **new.causes}
    freed = {
        cause: round(old.causes.get(cause, 0) - new.causes.get(cause, 0), 3) for cause in names
    }
    moved = {cause: size for cause, size in freed.items() if size}
    # A limit no longer holds back a request that is rejected, but that is not why it fell.
    its_way = [cause for cause, size in moved.items() if (size > 0) == (new.amount > old.amount)]
    words = {c: say("Eased: {cause}", cause=c) if size > 0 else c for c, size in moved.items()}
    if len(its_way) == 1 or len(moved) == 1:
        return [words[cause] for cause in its_way or moved]
    return [f"{words[c]}: {amount(size, new.unit, signed=True)}" for c, size in moved.items()]

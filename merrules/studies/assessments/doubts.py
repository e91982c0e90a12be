"""Doubts: each assumed parameter by itself, at its other choices or at the ends of its range."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from typing import Literal

from attrs import frozen

from merrules.kernel.bundle.parameters import Keyed, Setting, split_key
from merrules.kernel.rulesets.ruleset import Ruleset
from merrules.studies.assessments.plan import Plan
from merrules.studies.sides.side import Value


@frozen
class Doubt:
    """A parameter, the `options` for which it is in doubt, and each value that is tried.

    It has no `tries` if it has neither choices nor a range.
    """

    parameter: str
    options: tuple[str, ...]
    tries: Mapping[str, tuple[Value, ...]]


def doubts_of(plan: Plan, days: Collection[date]) -> list[Doubt]:
    """Every doubt that the plan could have. Only a run tells which of them its sides read.

    A parameter that the plan lists is tried even where it is not assumed.
    """
    eras = sorted({day for each in plan.selections for day in each.one_for_each_era(days)})
    baseline, *others = ([selection(day) for day in eras] for selection in plan.selections)
    options = dict(zip(plan.options, others, strict=True))
    settings: dict[str, list[Setting]] = {}
    for ruleset in (ruleset for rulesets in (baseline, *others) for ruleset in rulesets):
        for name, setting in ruleset.parameters.items():
            settings.setdefault(name, []).append(setting)
    assumed = sorted(name for name, found in settings.items() if any(s.assumed for s in found))
    of_scenario = _bare(next(iter(plan.scenarios.values())).overrides)
    doubts = []
    for name in assumed if plan.doubts is None else plan.doubts:
        open_for = tuple(
            option
            for option, rulesets in options.items()
            if name not in of_scenario | _bare(plan.options[option].selection.overrides)
            and not _is_changed(name, baseline, rulesets)
        )
        rulesets = [*baseline, *(ruleset for option in open_for for ruleset in options[option])]
        found = [r.parameters[name] for r in rulesets if name in r.parameters]
        in_doubt = [setting for setting in found if setting.assumed]
        tries = _tries(in_doubt or found, "assumed" if in_doubt else "given")
        doubts.append(Doubt(name, open_for, dict(tries) if open_for else {}))
    return doubts


def _bare(names: Collection[str]) -> set[str]:
    return {split_key(name)[0] for name in names}


def _is_changed(name: str, before: Sequence[Ruleset], after: Sequence[Ruleset]) -> bool:
    """Whether an option gives a parameter of the baseline another value, or settles it."""
    pairs = ([side.parameters.get(name) for side in p] for p in zip(before, after, strict=True))
    return any(a and b and (a.value, a.assumed) != (b.value, b.assumed) for a, b in pairs)


def _tries(
    settings: Sequence[Setting], only_if: Literal["given", "assumed"]
) -> Iterator[tuple[str, tuple[Value, ...]]]:
    if not settings:
        return
    parameter, held = settings[0].parameter, [setting.value for setting in settings]
    names = [parameter.name]
    if parameter.by:
        keyed = [value for value in held if isinstance(value, Keyed)]
        names = sorted({f"{parameter.name}[{key}]" for value in keyed for key in value})
        held = [each for value in keyed for each in value.values()]
    if ends := [end for setting in settings for end in setting.plausible]:
        texts = [repr(end).removesuffix(".0") for end in (min(ends), max(ends))]
    else:
        choices = {"boolean": ("yes", "no"), "list": ()}.get(parameter.type, parameter.choices)
        texts = [text for text in choices if any(parameter.single(text) != each for each in held)]
    for text in texts:
        yield text, tuple(Value(name, text, only_if=only_if) for name in names)

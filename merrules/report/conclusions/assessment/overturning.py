"""What could overturn an assessment's choice: each case tested in which another would be made."""

from collections.abc import Iterator, Mapping
from math import hypot

import polars as pl

from merrules.bundles.parties import TOTAL
from merrules.report.conclusions.assessment.reading import Assessment
from merrules.report.drawing.page import Point
from merrules.report.wording import naming

# Keeping the rules in force is always a choice, and changes nothing.
IN_FORCE = ""
_CONDITIONS_NAMED = 3

Totals = Mapping[str, float]


def chosen(study: Assessment) -> str:
    """The option to take. One that gains nothing does not displace the rules in force."""
    return _winner({option: study.changes(option)[TOTAL] for option in study.ranking}, IN_FORCE)


def _winner(totals: Totals, holder: str) -> str:
    """The choice with the greatest total. The `holder` keeps its place in a tie."""
    everyone = {IN_FORCE: 0.0, **totals}
    return max(everyone, key=lambda name: (round(everyone[name], 2), name == holder))


def _by_scenario(study: Assessment, column: str) -> dict[str, Totals]:
    rows = study.outcomes.filter(pl.col("option").is_in(study.ranking), area=TOTAL)
    return {s: dict(rows.filter(scenario=s)["option", column].rows()) for s in study.scenarios}


def by_doubts(study: Assessment) -> dict[tuple[str, str], str]:
    """Each parameter and value under which the first scenario has a new winner, and that winner."""
    choice, first = chosen(study), next(iter(_by_scenario(study, "change_usd").values()))
    failed = set(study.stored.table("untested_doubts")["parameter", "tried"].rows())
    rows, found = study.doubts.filter(pl.col("option").is_in(study.ranking), area=TOTAL), {}
    for (parameter, tried), own in rows.group_by("parameter", "tried", maintain_order=True):
        # An option with no row does not depend on that parameter.
        winner = _winner({**first, **dict(own["option", "change_usd"].rows())}, choice)
        if winner not in (choice, _winner(first, choice)) and (parameter, tried) not in failed:
            found[str(parameter), str(tried)] = winner
    return found


def _conditions(study: Assessment) -> Iterator[tuple[str, str]]:
    """Each other winner, with the words for when it wins."""
    say, choice = study.say, chosen(study)
    frozen, responded = (_by_scenario(study, name) for name in ("change_usd", "responded_usd"))
    for scenario, totals in frozen.items():
        if (winner := _winner(totals, choice)) != choice:
            yield winner, _in_scenario(study, scenario, winner, frozen)
    means = {o: sum(study.weights[s] * responded[s][o] for s in frozen) for o in study.ranking}
    if (overall := _winner(means, choice)) != choice:
        yield overall, say("if agents respond")
    for scenario, totals in responded.items():
        winner = _winner(totals, choice)
        if winner not in (choice, overall, _winner(frozen[scenario], choice)):
            yield winner, say("if agents respond in {scenario}", scenario=study.cause(scenario))
    for (parameter, tried), winner in by_doubts(study).items():
        value = naming.of_value(study.stored, parameter, tried, say)
        yield (
            winner,
            say("if {assumption} is “{value}”", assumption=study.cause(parameter), value=value),
        )


def _in_scenario(study: Assessment, scenario: str, rival: str, totals: Mapping[str, Totals]) -> str:
    """Name a scenario, with the weight at which the rival would also win in the mean."""
    say, weight, choice = study.say, study.weights[scenario], chosen(study)
    leads = {name: each.get(choice, 0) - each.get(rival, 0) for name, each in totals.items()}
    others = sum(study.weights[name] * lead for name, lead in leads.items() if name != scenario)
    if others <= 0 or weight == 1:
        return say("in {scenario}", scenario=study.cause(scenario))
    elsewhere = others / (1 - weight)
    return say(
        "in {scenario} (and overall, if its weight rose from {weight:.0%} past {needed:.0%})",
        scenario=study.cause(scenario),
        needed=elsewhere / (elsewhere - leads[scenario]),
        weight=weight,
    )


def told(study: Assessment) -> Point:
    say, rivals = study.say, dict[str, list[str]]()
    for winner, condition in _conditions(study):
        rivals.setdefault(winner, []).append(condition)
    better = []
    for rival, conditions in rivals.items():
        when = say.series(conditions, _CONDITIONS_NAMED)
        if rival == IN_FORCE:
            better.append(say("the rules in force do better {when}", when=when))
        else:
            better.append(
                say("{option} does better {when}", option=study.named([rival]), when=when)
            )
    if close := _too_close_to_call(study):
        better.append(say("the sample cannot tell it from {options}", options=study.named(close)))
    if better:
        what = f"{'; '.join(better)}."
    elif tested := list(_tested(study)):
        what = say("nothing that was tested, which was {tested}.", tested=say.series(tested))
    else:
        what = say("not known, since no other scenario or assumption was tested.")
    return Point(say("What could overturn the choice"), what)


def _too_close_to_call(study: Assessment) -> list[str]:
    """The options whose estimated total lies within the margins of the choice's."""
    choice, totals = chosen(study), {o: study.verdicts[o][TOTAL] for o in study.ranking}
    own = totals.get(choice, {"expected_usd": 0.0})
    return [
        option
        for option, row in totals.items()
        if option != choice
        and own["expected_usd"] - row["expected_usd"]
        < hypot(own.get("margin_usd") or 0, row.get("margin_usd") or 0)
    ]


def _tested(study: Assessment) -> Iterator[str]:
    say = study.say
    if len(study.scenarios) > 1:
        yield say.count(len(study.scenarios), "scenario|scenarios")
    if any(map(study.responds, study.ranking)):
        yield say("how agents respond")
    if count := study.doubts["parameter"].n_unique():
        assumptions = say.count(count, "assumption|assumptions")
        yield say("other values of {assumptions}", assumptions=assumptions)

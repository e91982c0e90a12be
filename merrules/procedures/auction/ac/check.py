"""The AC check of a month's awards: test them, cut them, or clear the month again."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from attrs import evolve, frozen

from merrules.bundles.procedure import Results, result_table
from merrules.grid.limits import limits_of
from merrules.kernel.context import Context, Journal
from merrules.kernel.hooks.model import Notify, cite
from merrules.kernel.text import tr
from merrules.procedures.auction import hooks
from merrules.procedures.auction.ac.flows import LoadFlows
from merrules.procedures.auction.ac.lowering import collapse, lowered, room_taken
from merrules.procedures.auction.ac.model import AcTrial, Finding
from merrules.procedures.auction.inputs import only
from merrules.procedures.auction.model import Allocation, Market

MOST_CLEARINGS = 40


@frozen
class Found:
    kind: str
    finding: Finding
    clause: str | None


@frozen(eq=False)
class Check:
    """One month's check. `found` has the faults of each clearing. `feasible` may be None."""

    market: Market
    cleared: Allocation
    loss_mw: float | None
    found: list[list[Found]]
    status: str
    cut: float | None = None
    feasible: Allocation | None = None

    @property
    def changes_awards(self) -> bool:
        return self.status in ("cut", "cleared_again")


def check(market: Market, cleared: Allocation, flows: LoadFlows, context: Context) -> Check:
    states = _by_state(market)

    def findings(allocation: Allocation, cut: float = 0) -> list[Found]:
        awards = allocation.mw * (1 - cut), allocation.loss_mw * (1 - cut)
        trials = [flows.trial(state, *awards) for _, state in states]
        # Only the first state's losses count.
        trials[1:] = [trial and evolve(trial, loss_mw=0 * trial.loss_mw) for trial in trials[1:]]
        return [
            found
            for trial, (first, state) in zip(trials, states, strict=True)
            for found in _test(trial, state, first, context)
        ]

    def faults_of(allocation: Allocation, found: list[Found]) -> list[Finding]:
        awards = allocation.mw, allocation.loss_mw
        return [each.finding for each in found if each.kind != "not_converged"] + [
            _placed(collapse(state, *awards, flows), state, first)
            for first, state in states
            if flows.trial(state, *awards) is None
        ]

    def passes(allocation: Allocation, cut: float) -> bool:
        return not findings(allocation, cut)

    first = flows.trial(states[0][1], cleared.mw, cleared.loss_mw)
    result = Check(market, cleared, float(first.loss_mw.sum()) if first else None, [], "unresolved")
    if any(flows.before(state) is None for _, state in states):
        return evolve(result, found=[findings(cleared)], status="not_converged")
    # The notices of a clearing that may be thrown away are not the auction's.
    clear = evolve(context, journal=Journal()).rule(hooks.allocation)
    allocation, limits, stalled = cleared, market.limits, False
    for clearing in range(MOST_CLEARINGS):
        result.found.append(findings(allocation))
        cut = context.rule(hooks.ac_cut)(partial(passes, allocation))
        if cut <= 1:
            status = "cleared_again" if clearing else "cut" if cut else "passed"
            kept = evolve(
                allocation, mw=allocation.mw * (1 - cut), loss_mw=allocation.loss_mw * (1 - cut)
            )
            return evolve(result, status=status, cut=cut, feasible=kept)
        used = room_taken(market, allocation, context)
        faults = [Finding()] if stalled else faults_of(allocation, result.found[-1])
        limits = lowered(limits, context.rule(hooks.ac_limits)(limits.mw, used, faults))
        before, allocation = allocation, clear(evolve(market, limits=limits))
        same = np.allclose(before.mw, allocation.mw, rtol=0, atol=1e-6)
        if same and stalled:
            break
        stalled = same
    return result


def _by_state(market: Market) -> list[tuple[int, Market]]:
    """The market in each state of its network, with the position of that state's first limit."""
    held, states, first = market.held_in_any_state, [], 0
    for layout in market.limits.layouts:
        limits = limits_of([layout])
        carried = only(held, layout.topology.connects(held.source, held.sink))
        states.append((first, evolve(market, limits=limits, held=carried)))
        first += len(limits.mw)
    return states


def _test(trial: AcTrial | None, state: Market, first: int, context: Context) -> Iterator[Found]:
    """The faults of one state, told by the limits of the whole month."""
    if trial is None:
        yield Found("not_converged", _placed(Finding(), state, first), None)
        return
    for condition in context.rules(hooks.ac_conditions):
        for finding in condition(trial):
            yield Found(condition.rule.name, _placed(finding, state, first), cite(condition.rule))


def _placed(finding: Finding, state: Market, first: int) -> Finding:
    """A state's finding, with its limits counted from the first of the month."""
    finding = evolve(finding, feeders=tuple(first + k for k in finding.feeders))
    if finding.limit is not None:
        return evolve(finding, limit=first + finding.limit)
    name = state.limits.layouts[0].name
    return evolve(finding, subject=f"{finding.subject or ''} {name}".strip()) if name else finding


def tables(checks: Sequence[Check], applied: bool, context: Context) -> Results:
    for each in checks:
        _warn(each, applied, context.notify)
    return {
        "ac_checks": result_table("ac_checks", (_outcome(c, applied, context) for c in checks)),
        "ac_findings": result_table("ac_findings", (row for c in checks for row in _findings(c))),
        "ac_awards": result_table("ac_awards", (row for c in checks for row in _awards(c))),
    }


def _outcome(check: Check, applied: bool, context: Context) -> tuple[Any, ...]:
    rules = [condition.rule for condition in context.rules(hooks.ac_conditions)]
    rules += [context.rule(hooks.ac_cut).rule] if check.cut else []
    rules += [context.rule(hooks.ac_limits).rule] if len(check.found) > 1 else []
    return (
        check.market.month,
        check.status,
        None if check.cut is None else 100 * check.cut,
        len(check.found),
        check.cleared.mw.sum(),
        check.feasible.mw.sum() if check.feasible else None,
        check.loss_mw,
        applied and check.changes_awards,
        cite(*rules),
    )


def _findings(check: Check) -> Iterator[tuple[Any, ...]]:
    for clearing, each in enumerate(check.found, 1):
        for found in each:
            finding = found.finding
            facts = finding.subject, finding.value, finding.allowed, finding.unit
            yield check.market.month, clearing, found.kind, *facts, found.clause


def _awards(check: Check) -> Iterator[tuple[Any, ...]]:
    for k, request in enumerate(check.market.requests):
        feasible = check.feasible.mw[k] if check.feasible else None
        yield request.request, check.market.month, check.cleared.mw[k], feasible


def _warn(check: Check, applied: bool, notify: Notify) -> None:
    month = check.market.month
    if check.status == "not_converged":
        message = tr(
            "The AC load flow of {month} does not converge even without the awards, so they "
            "are not checked. Check the base case and the existing rights.",
            month=month,
        )
        notify("ac_not_converged", month, message)
    elif check.loss_mw is None:
        message = tr(
            "The AC load flow of {month} does not converge with the awards as first cleared.",
            month=month,
        )
        notify("ac_not_converged", month, message)
    if check.status == "unresolved":
        message = tr(
            "The awards of {month} fail the AC check, and lowering the limits does not mend "
            "them. They are unchanged.",
            month=month,
        )
        notify("ac_unresolved", month, message)
    if check.changes_awards and check.feasible:
        asked, passing = check.cleared.mw.sum(), check.feasible.mw.sum()
        outcome = tr("The awards are unchanged: ac_check = apply changes them.")
        if applied:
            outcome = tr("The awards are changed to those.")
        message = tr(
            "In {month}, {asked:,.3f} MW fail the AC check and {passing:,.3f} MW pass it. {outcome}"
        ).filled(month=month, asked=asked, passing=passing, outcome=outcome)
        notify("ac_applied" if applied else "ac_infeasible", month, message)

"""Lets a reduction run the optimisation under the rules in force."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from attrs import astuple, define, evolve, field

from merrules.grid.arrays import Flags, Floats
from merrules.grid.constants import TOLERANCE_MW
from merrules.kernel.context import Context
from merrules.kernel.hooks.copies import Copies, Guarded
from merrules.kernel.text import tr
from merrules.procedures.predispatch import hooks
from merrules.procedures.predispatch.period.model import Dispatch, Hour, NodalPrices, Weights
from merrules.procedures.predispatch.period.schedule import Schedule
from merrules.tables.money import Cents, apportion

_LIMITS_NAMED = 3
# Two prices that are not extreme differ by less than twice the extreme price.
_BEYOND_EXTREME = 2


@define
class _Run:
    schedule: Schedule
    weights: Weights
    dispatch: Dispatch
    prices: NodalPrices | None = None
    parts: Cents | None = None


@define
class Optimiser:
    """Runs the optimisation for a schedule, and caches each run for the rest of the period."""

    _context: Context
    runs: int = field(init=False, default=0)
    _period: list[_Run] = field(init=False, factory=list)
    _ahead: list[_Run] = field(init=False, factory=list)
    _first: Dispatch | None = field(init=False, default=None)
    _free: Dispatch | None = field(init=False, default=None)
    _asked_of: Hour | None = field(init=False, default=None)

    def for_a_rule(self, copies: Copies) -> Guarded:
        return Guarded(self, copies)

    def weights(self, schedule: Schedule) -> Weights:
        return self._run(schedule).weights

    def dispatch(self, schedule: Schedule) -> Dispatch:
        return self._run(schedule).dispatch

    def prices(self, schedule: Schedule) -> NodalPrices:
        run = self._run(schedule)
        run.prices = run.prices or self._context.rule(hooks.pricing)(schedule, run.dispatch)
        return run.prices

    def owed_usd(self, schedule: Schedule) -> Floats:
        """What each agent owes for the period, in whole cents."""
        owed: Floats = self.parts_usd(schedule).sum(axis=1).round(2)
        return owed

    def parts_usd(self, schedule: Schedule) -> Floats:
        """Agents by the parts of `Obligations`, rounded so that every total holds to the cent."""
        run = self._run(schedule)
        if run.parts is None:
            rule = self._context.rule(hooks.obligations)
            owed = rule(schedule, run.dispatch, self.prices(schedule))
            exact = np.column_stack(astuple(owed, recurse=False))
            run.parts = apportion(exact, apportion(exact.sum(axis=1)))
        return run.parts / 100

    def carry(self, schedule: Schedule, cause: str, margin_mw: Floats | float = 0.0) -> Schedule:
        """The schedule less what its run cuts, and a margin more from each contract that is cut."""
        dispatch = self.dispatch(schedule)
        is_cut = dispatch.cut_mw > 0
        if not is_cut.any():
            return schedule
        self._warn_if_inverted(schedule)
        left = schedule.required_mw - dispatch.cut_mw - margin_mw * is_cut
        limits = _full_limits(schedule, dispatch, is_cut)
        return evolve(schedule, spared=()).cut_required(left, cause, limits=limits)

    def with_offers_that_fit(self, schedule: Schedule, sparing: bool = False) -> Schedule:
        """The schedule, with each CF that would inject more than its cut leaves held to that.

        With `sparing`, one that is then no longer cut is spared instead, and keeps its offer.
        """
        while True:
            dispatch, held = self.dispatch(schedule), schedule.offers_follow_cut
            over = dispatch.injection_mw > dispatch.declared_mw + TOLERANCE_MW
            unfit = np.flatnonzero(over & (dispatch.cut_mw > 0)).tolist()
            uncut = [k for k in held if sparing and not dispatch.cut_mw[k]]
            if new := [k for k in unfit if k not in held]:
                schedule = evolve(schedule, offers_follow_cut=(*held, *new))
            elif uncut:
                still = tuple(k for k in held if k not in uncut)
                spared = (*schedule.spared, *uncut)
                schedule = evolve(schedule, offers_follow_cut=still, spared=spared)
            else:
                return schedule

    def extreme_nodes(self, schedule: Schedule) -> Flags:
        """The nodes whose price passes `predispatch.extreme_price_ratio` times any offered."""
        price = np.abs(self.prices(schedule).marginal.round(6))
        extreme: Flags = price > self._extreme_price(schedule)
        return extreme

    def sure_to_fail(self, schedule: Schedule, tries: Sequence[Schedule]) -> int:
        """How many of the first tries are shown to leave an extreme price at a contract.

        Each try takes more from the same contracts, in the same proportions. The cost is convex
        along that line, so what the next MW saves only falls: if that is still beyond any ordinary
        price at one try, it was so at those before. They count as runs, and need not be solved.
        """
        if len(tries) < 2 or self._first is None:
            return 0
        last, offers = tries[-1], schedule.hour.offers
        taken = tries[0].required_mw - last.required_mw
        has_offers = np.bincount(offers.contract + 1, minlength=len(taken) + 1)[1:] > 0
        is_plain = (last.required_mw > 0) & ~(has_offers & schedule.hour.contracts.flexible)
        if not taken.any() or not is_plain[taken > 0].all():
            return 0
        bound = _BEYOND_EXTREME * self._extreme_price(schedule)
        if not _saving(schedule, self.prices(schedule), taken) > bound:
            return 0
        self._ahead.clear()
        for count in range(len(tries), 1, -1):
            tried = tries[count - 1]
            side = self._aside(tried, self.weights(schedule), self.dispatch(schedule))
            is_cut = side.dispatch(tried).cut_mw.any()
            if not is_cut and _saving(tried, side.prices(tried), taken) > bound:
                self.runs += count
                return count
            self._ahead += side._period
        return 0

    def with_other_weights(self, schedule: Schedule, weights: Weights) -> "Optimiser":
        """A side run, to ask about `schedule`. It leaves this optimiser as it was."""
        return self._aside(schedule, weights, self.dispatch(schedule))

    def _aside(self, schedule: Schedule, weights: Weights, near: Dispatch) -> "Optimiser":
        side = Optimiser(self._context)
        found = self._context.rule(hooks.dispatch)(schedule, weights, near)
        side._period.append(_Run(schedule, weights, found))
        return side

    def _extreme_price(self, schedule: Schedule) -> float:
        ratio = self._context.params.get("predispatch.extreme_price_ratio", np.inf)
        largest = np.abs(schedule.hour.offers.price[schedule.offered_mw > 0]).max(initial=1)
        return float(ratio * largest)

    def _run(self, schedule: Schedule) -> _Run:
        if self._period and self._period[0].schedule.hour is not schedule.hour:
            self._period.clear()
        for run in self._period:
            if run.schedule is schedule:
                return run
        solved_ahead = (run for run in self._ahead if run.schedule is schedule)
        self._period.append(next(solved_ahead, None) or self._solved(schedule))
        self.runs += 1
        return self._period[-1]

    def _solved(self, schedule: Schedule) -> _Run:
        weights = schedule.weights or self._context.rule(hooks.weights)(schedule)
        dispatch = partial(self._context.rule(hooks.dispatch), schedule, weights)
        if self._period:
            earlier = [run.dispatch for run in reversed(self._period)]
            found = dispatch(min(earlier, key=lambda d: _distance(d, schedule)))
        else:
            # The period before is a quick start, but must never choose among local optima.
            found = dispatch(self._first)
            if self._first and not found.solution.is_global:
                found = dispatch(None)
            self._first = found if found.solution.is_global else None
        return _Run(schedule, weights, found)

    def _warn_if_inverted(self, schedule: Schedule) -> None:
        """Once a period, ask whether cutting CNFFF for free would have spared any CF."""
        contracts, cut = schedule.hour.contracts, self.dispatch(schedule).cut_mw
        left = (schedule.declared_mw - cut)[contracts.flexible]
        if not (cut[contracts.firm].any() and (left > TOLERANCE_MW).any()):
            return
        if self._asked_of is schedule.hour:
            return
        self._asked_of, free = schedule.hour, evolve(self.weights(schedule), flexible=0.0)
        near = self._free or self.dispatch(schedule)
        self._free = self._context.rule(hooks.dispatch)(schedule, free, near)
        if (cut - self._free.cut_mw)[contracts.firm].sum() > 10 * TOLERANCE_MW:
            when = schedule.hour.label
            message = tr(
                "In {when} cutting CNFFF further would have spared a CF. The weights decide it.",
                when=when,
            )
            self._context.notify("priority_inverted", when, message)


def _saving(schedule: Schedule, prices: NodalPrices, taken: Floats) -> float:
    """The least that a MW saves when these contracts are cut together, in USD/MWh."""
    contracts, among = schedule.hour.contracts, taken > 0
    sink, source = (prices.marginal[end[among]] for end in (contracts.sink, contracts.source))
    # A CF that is cut also loses its offer at the source, where that offer was worth clearing.
    lost = np.where(contracts.firm[among], np.maximum(source, 0), source)
    return float(np.average(sink - lost, weights=taken[among]))


def _distance(dispatch: Dispatch, schedule: Schedule) -> float:
    return round(float(np.abs(dispatch.required_mw - schedule.required_mw).sum()), 6)


def _full_limits(schedule: Schedule, dispatch: Dispatch, is_cut: Flags) -> dict[int, list[str]]:
    """For each contract that is cut, the full limits that it loads most."""
    limits, contracts = schedule.hour.limits, schedule.hour.contracts
    full = np.flatnonzero(dispatch.solution.usage >= schedule.national.limit_mw - TOLERANCE_MW)
    by_node = limits.sensitivities(full)
    shares = np.round(by_node[:, contracts.source] - by_node[:, contracts.sink], 6)
    return {
        int(k): [
            limits.label(full[at])
            for at in np.argsort(-shares[:, k], kind="stable")[:_LIMITS_NAMED]
            if shares[at, k] > 0
        ]
        for k in np.flatnonzero(is_cut)
    }

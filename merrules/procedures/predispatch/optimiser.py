"""Lets a reduction run the optimisation under the rules in force."""

import numpy as np
from attrs import astuple, define, evolve, field

from merrules.grid.network import Flags, Floats
from merrules.grid.solve import TOLERANCE_MW
from merrules.kernel.context import Context
from merrules.procedures.money import Cents, apportion
from merrules.procedures.predispatch import hooks
from merrules.procedures.predispatch.model import Dispatch, NodalPrices, Weights
from merrules.procedures.predispatch.schedule import Schedule

_LIMITS_NAMED = 3


@define
class _Run:
    schedule: Schedule
    weights: Weights
    dispatch: Dispatch
    prices: NodalPrices | None = None
    parts: Cents | None = None


@define
class Optimiser:
    """Asking twice in a row about the same schedule costs one run."""

    _context: Context
    runs: int = field(init=False, default=0)
    _last: _Run | None = field(init=False, default=None)
    _first: Dispatch | None = field(init=False, default=None)
    _free: Dispatch | None = field(init=False, default=None)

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
        return schedule.cut_required(left, cause, limits=_full_limits(schedule, dispatch, is_cut))

    def with_other_weights(self, schedule: Schedule, weights: Weights) -> "Optimiser":
        """A side run, to ask about `schedule`. It leaves this optimiser as it was."""
        side = Optimiser(self._context)
        found = self._context.rule(hooks.dispatch)(schedule, weights, self.dispatch(schedule))
        side._last = _Run(schedule, weights, found)
        return side

    def _run(self, schedule: Schedule) -> _Run:
        if self._last is None or self._last.schedule is not schedule:
            weights = schedule.weights or self._context.rule(hooks.weights)(schedule)
            # A period's first run, which may cut, is most like the first run of the period before.
            last = self._last if self._last and self._last.schedule.hour is schedule.hour else None
            near = last.dispatch if last else self._first
            found = self._context.rule(hooks.dispatch)(schedule, weights, near)
            self._first = self._first if last else found
            self._last = _Run(schedule, weights, found)
            self.runs += 1
        return self._last

    def _warn_if_inverted(self, schedule: Schedule) -> None:
        contracts, cut = schedule.hour.contracts, self.dispatch(schedule).cut_mw
        left = (schedule.declared_mw - cut)[contracts.flexible]
        if not (cut[contracts.firm].any() and (left > TOLERANCE_MW).any()):
            return
        free, near = evolve(self.weights(schedule), flexible=0.0), self._free or self._first
        self._free = self._context.rule(hooks.dispatch)(schedule, free, near)
        if (cut - self._free.cut_mw)[contracts.firm].sum() > 10 * TOLERANCE_MW:
            when = schedule.hour.label
            self._context.notify(
                "priority_inverted",
                when,
                f"In {when} cutting CNFFF further would have spared a CF. The weights decide it.",
                f"En {when}, cortar más CNFFF habría evitado cortar un CF. Lo deciden los pesos.",
            )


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

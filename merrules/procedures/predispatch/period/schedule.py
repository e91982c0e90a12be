"""A period's contracts as the reductions leave them."""

from collections.abc import Mapping

import numpy as np
from attrs import evolve, frozen

from merrules.grid.arrays import Floats
from merrules.procedures.predispatch.period.model import Hour, National, Weights

_NOISE_MW = 1e-9


@frozen(eq=False)
class Cut:
    """What one reduction took, by contract. `limits` names, by contract, those that were full."""

    cause: str
    clause: str
    declared_mw: Floats
    required_mw: Floats
    limits: Mapping[int, list[str]]


@frozen
class Removal:
    """Takes an agent out of this period and the day's later ones.

    The period is redone. The leading reductions named in `after` still see the agent.
    """

    agent: str
    owed_usd: float
    available_usd: float
    cause: str
    after: tuple[str, ...]


@frozen(eq=False)
class Schedule:
    """Immutable: each method gives a new schedule. `offered_mw` is by block, the rest by contract.

    `required_mw` differs from `declared_mw` only in a CF. `backed_mw` is the most that a contract
    may physically inject. `weights`, if set, replace those of the weights rule. The CF in
    `offers_follow_cut` may inject no more than the required energy that the run's own cut leaves
    them. With `offers_shrink`, no CF may inject more than its declared energy less that cut. The
    run may not cut the contracts in `spared`.
    """

    hour: Hour
    national: National
    declared_mw: Floats
    required_mw: Floats
    backed_mw: Floats
    offered_mw: Floats
    cuts: tuple[Cut, ...] = ()
    removals: tuple[Removal, ...] = ()
    weights: Weights | None = None
    offers_follow_cut: tuple[int, ...] = ()
    offers_shrink: bool = False
    spared: tuple[int, ...] = ()

    def cut_declared(
        self,
        mw: Floats,
        cause: str,
        clause: str = "",
        limits: Mapping[int, list[str]] | None = None,
    ) -> "Schedule":
        """Lower each declared energy to `mw`, and its required energy to no more than that.

        `clause` is needed only where it is more exact than the one that the bundle gives the rule.
        """
        mw = np.maximum(mw, 0)
        declared = np.where(mw < self.declared_mw - _NOISE_MW, mw, self.declared_mw)
        if (declared == self.declared_mw).all():
            return self
        required = np.minimum(self.required_mw, declared)
        taken = self.declared_mw - declared, self.required_mw - required
        cuts = (*self.cuts, Cut(cause, clause, *taken, limits or {}))
        return evolve(self, declared_mw=declared, required_mw=required, cuts=cuts)

    def cut_required(
        self,
        mw: Floats,
        cause: str,
        clause: str = "",
        limits: Mapping[int, list[str]] | None = None,
    ) -> "Schedule":
        """Lower each required energy to `mw`. Where it falls, the declared energy falls to it."""
        falls = np.maximum(mw, 0) < self.required_mw - _NOISE_MW
        return self.cut_declared(np.where(falls, mw, self.declared_mw), cause, clause, limits)

    def backed_by(self, mw: Floats) -> "Schedule":
        return evolve(self, backed_mw=np.minimum(self.backed_mw, mw))

    def weighted(self, weights: Weights) -> "Schedule":
        return evolve(self, weights=weights)

    def removing(self, *removals: Removal) -> "Schedule":
        """Ask for agents to be removed. One that is already removed is passed over."""
        gone = {removal.agent for removal in self.removals}
        new = tuple(removal for removal in removals if removal.agent not in gone)
        return evolve(self, removals=self.removals + new) if new else self


def shares_kept(loads: Floats, room: Floats | float, priority: Floats) -> Floats:
    """The share of each contract that is kept, so that the sum of their `loads` fits in `room`.

    The highest `priority` is cut first, to 0 if need be, and equal ones pro rata. `loads` is by
    contract, and negative for one that makes room. It may have a row for each of several rooms.
    """
    ranks, rank = np.unique(priority, return_inverse=True)
    by_rank, room = loads @ (rank[:, None] == np.arange(len(ranks))), np.asarray(room)[..., None]
    up_to = by_rank.cumsum(axis=-1)
    fits = up_to <= room + _NOISE_MW
    # Cutting stops at the highest rank that fits together with all those below it.
    whole = np.logical_or.accumulate(fits[..., ::-1], axis=-1)[..., ::-1]
    is_next = ~whole & ((~whole).cumsum(axis=-1) == 1) & (by_rank > 0)
    left = np.maximum(room - (up_to - by_rank), 0)
    shares: Floats = np.divide(left, by_rank, out=1.0 * whole, where=is_next)
    return shares[..., rank]

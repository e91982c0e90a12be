"""IV.1 to IV.3: run the optimisation, carry its cuts forward, and run it again."""

from merrules.api import Flags, Floats, Notify, Optimiser, Params, Schedule, evolve, rule, tr

from .every_run import with_epsilon_in_every_run

CAUSE = "optimisation"
_NOISE_MW = 1e-9


@rule(
    "predispatch.reductions",
    states=tr(
        "Contracts that the optimisation cannot serve are cut, and it is run again until none is."
        " An extreme price is then modulated."
    ),
    terms={"optimisation": tr("the optimisation")},
)
def optimisation(
    schedule: Schedule, optimiser: Optimiser, params: Params, notify: Notify
) -> Schedule:
    """IV.3.1: run it until nothing is cut. IV.3.2, IV.3.3: then modulate an extreme price."""
    contracts = schedule.hour.contracts
    epsilon = (
        contracts.firm * params["cut.epsilon_y"] + contracts.flexible * params["cut.epsilon_x"]
    )
    if "cut.most_epsilon_mw" not in params:
        return with_epsilon_in_every_run(schedule, optimiser, epsilon, params, notify)

    start = optimiser.with_offers_that_fit(evolve(schedule, offers_shrink=True), sparing=True)
    exact = optimiser.carry(start, CAUSE)
    if exact is start:
        return start
    is_cut = exact.required_mw < start.required_mw
    with_epsilon = optimiser.carry(start, CAUSE, epsilon)
    floor_mw = exact.required_mw - params["cut.most_drift"] * epsilon.max()
    settled = _until_uncut(with_epsilon, optimiser, params, epsilon * ~is_cut, floor_mw)
    # A second cut stops at the limit, which leaves nothing of the ε that came with the first.
    times_cut = sum(cut.required_mw > 0 for cut in settled.cuts[len(start.cuts) :])
    before_epsilon_mw = settled.required_mw + epsilon * (times_cut == 1)
    if (settled.required_mw < floor_mw).any():
        settled = _until_uncut(exact, optimiser, params)
        before_epsilon_mw = settled.required_mw
    is_cut = settled.required_mw < start.required_mw
    return _modulated(settled, before_epsilon_mw, is_cut, epsilon, optimiser, params, notify)


def _until_uncut(
    schedule: Schedule,
    optimiser: Optimiser,
    params: Params,
    epsilon: Floats | float = 0.0,
    floor_mw: Floats | float = 0.0,
) -> Schedule:
    """Each contract loses its ε only once, since one ε can force the cut that adds the next.

    It stops early if a contract falls below `floor_mw`.
    """
    for _ in range(params["cut.most_runs"]):
        before = optimiser.with_offers_that_fit(schedule, sparing=True)
        schedule = optimiser.carry(before, CAUSE, epsilon)
        if schedule is before or (schedule.required_mw < floor_mw).any():
            break
        epsilon = epsilon * (schedule.required_mw == before.required_mw)
    return schedule


def _modulated(
    original: Schedule,
    before_epsilon_mw: Floats,
    is_cut: Flags,
    epsilon: Floats,
    optimiser: Optimiser,
    params: Params,
    notify: Notify,
) -> Schedule:
    """The first larger ε that leaves no extreme price at a cut contract, or else the original.

    Each try is taken from `before_epsilon_mw`: what every cut of the optimisation would leave of
    a contract, if it had no ε of its own.
    """
    contracts, when = original.hour.contracts, original.hour.label

    def at_an_extreme_price(schedule: Schedule) -> Flags:
        extreme = optimiser.extreme_nodes(schedule)
        found: Flags = is_cut & (extreme[contracts.source] | extreme[contracts.sink])
        return found

    factor, most_mw = params["cut.modulation_factor"], params["cut.most_epsilon_mw"]
    taken = epsilon * at_an_extreme_price(original) * (original.required_mw > 0) * factor
    tries: list[tuple[Floats, Schedule]] = []
    while 0 < taken.max() <= most_mw + _NOISE_MW:
        larger = original.cut_required(before_epsilon_mw - taken, CAUSE, "IV.3.2, IV.3.3")
        tries.append((taken, larger))
        taken = taken * factor
    failing = optimiser.sure_to_fail(original, [larger for _, larger in tries])
    for taken, larger in tries[failing:]:
        tried = _until_uncut(larger, optimiser, params)
        if not at_an_extreme_price(tried).any():
            names = ", ".join(contracts.rows["contract"].filter(taken > 0))
            message = tr(
                "In {when} an extreme price was removed by taking an ε of {max:g} MW from {names}."
            ).filled(when=when, max=taken.max(), names=names)
            notify("modulated", when, message)
            return tried
    return original

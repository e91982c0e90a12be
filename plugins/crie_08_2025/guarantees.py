"""IV.4.2 and IV.4.3: agents whose guarantee does not cover what they owe."""

import numpy as np

from merrules.api import Notify, Optimiser, Params, Removal, Schedule, can_check, cents, rule, tr


@rule(
    "predispatch.reductions",
    states=tr(
        "An agent whose obligations for the day pass its guarantee is removed from that period on."
    ),
    terms={"guarantee": tr("insufficient guarantee")},
)
def guarantee(schedule: Schedule, optimiser: Optimiser, params: Params, notify: Notify) -> Schedule:
    """Obligations add up through the day. An agent that is not in the table has no guarantee."""
    hour, table = schedule.hour, schedule.hour.case["guarantees"]
    if not can_check(table, None, "IV.4.2", notify):
        return schedule
    posted = dict(table.frame["agent", "available_usd"].rows())
    for agent in (agent for agent in hour.agents if agent not in posted):
        message = tr("{agent} is not in guarantees, so it counts as having none.", agent=agent)
        notify("agent_not_listed", agent, message)
    available = np.array([posted.get(agent, 0.0) for agent in hour.agents])
    owed = hour.owed_usd + optimiser.owed_usd(schedule)
    return schedule.removing(*(
        Removal(hour.agents[k], owed[k], available[k], "guarantee", params["cut.kept_on_removal"])
        for k in np.flatnonzero(cents(owed) > cents(available))
    ))  # fmt: skip

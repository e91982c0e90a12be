"""III.1: contracts whose nodes are not connected."""

from merrules.api import Schedule, rule, tr


@rule(
    "predispatch.reductions",
    states=tr(
        "A physical contract between nodes that no branch joins is cut to 0, and its offers with "
        "it."
    ),
    terms={"connectivity": tr("no electrical connection")},
)
def connectivity(schedule: Schedule) -> Schedule:
    """A CF or CNFFF between two islands goes to 0, and its offers with it."""
    contracts = schedule.hour.contracts
    apart = ~schedule.hour.limits.topology.connects(contracts.source, contracts.sink)
    physical = contracts.firm | contracts.flexible
    return schedule.cut_declared(schedule.declared_mw * ~(apart & physical), "connectivity")

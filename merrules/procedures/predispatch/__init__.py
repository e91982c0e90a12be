"""The regional predispatch, with the cuts of contracts."""

from merrules.kernel.text import tr

FIELDS = {
    "directions": (tr("sold"), tr("bought")),
    # Welfare counts offers alone, so it can rise as contracts are cut.
    "not_headlines": ("welfare_usd",),
    "caveats": {
        "national.demand_mw": tr(
            "Each area's national demand is scaled to its generation, so only its spread among "
            "the nodes can move a result."
        )
    },
}

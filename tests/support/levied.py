"""Small cases for levies, with the figures that the tests work from."""

from written import proposal, tables

import merrules

GRID = tables(
    nodes="node,area; G,GT; S,SV",
    branches="branch,from_node,to_node,x_pu,owner; L,G,S,0.1,T",
    transfer_limits="from_area,to_area,transfer_mw; GT,SV,100",
)


def hours(*withdrawn):
    """Each hour is a date, a period, and what B1 and B2 withdraw at S.

    GEN asks 40 at G, and 100 MW of it can reach S. LOCAL asks 90 at S, and supplies the rest.
    """
    offers = [
        f"{day},{period},{name},{name},{node},{side},{mw},{price}"
        for day, period, one, two in withdrawn
        for name, node, side, mw, price in (
            ("GEN", "G", "injection", 200, 40),
            ("LOCAL", "S", "injection", 200, 90),
            ("B1", "S", "withdrawal", one, 150),
            ("B2", "S", "withdrawal", two, 150),
        )
    ]
    return GRID | tables(offers=";".join(["date,period,offer,agent,node,side,mw,price", *offers]))


# B1 withdraws 210 MWh and B2 200. GEN injects 280 and LOCAL 130. S's price is 90, 40 and 90.
TWO_DAYS = hours(("2025-06-02", 0, 120, 30), ("2025-06-02", 1, 30, 50), ("2025-06-03", 0, 60, 120))


def levy(folder, *sides, name="fee", amends="RMER-BASE", id="TRIED", head=""):
    """A proposal of one levy. `head` is any more YAML that goes before it."""
    lines = "".join(f"    {line}\n" for line in sides)
    return proposal(folder, f"{head}\nlevies:\n  {name}:\n{lines}", amends, id)


def nets(result, side=""):
    """What each party receives under all the levies."""
    rows = result[f"{side}levies"].select("party", "usd").group_by("party").sum()
    return {party: round(usd, 2) for party, usd in rows.rows()}


def charged(procedure, case, *bundles, **options):
    return merrules.run(procedure, case, with_=list(bundles), workers=1, **options)

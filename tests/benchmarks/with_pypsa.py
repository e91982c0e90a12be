"""A day of opportunity offers in PyPSA with HiGHS, from the same files to the same results.

python tests/benchmarks/with_pypsa.py CASE OUT TANGENTS
"""

import sys
from pathlib import Path

import pandas as pd
import pypsa

case, out, tangents = Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3])
ids = dict.fromkeys(("node", "from_node", "to_node"), str)
nodes, branches, offers = (
    pd.read_csv(case / f"{name}.csv", dtype=ids) for name in ("nodes", "branches", "offers")
)
branches = branches.set_index("branch")
offers["name"] = offers["offer"] + "/" + offers["block"].astype(str)
blocks = offers.drop_duplicates("name").set_index("name")
mw = offers.pivot(index="period", columns="name", values="mw")[blocks.index]
size, sells = mw.max().clip(lower=1e-9), blocks["side"] == "injection"

network = pypsa.Network()
network.set_snapshots(mw.index)
network.add("Bus", nodes["node"].to_list())
network.add(
    "Line",
    branches.index,
    bus0=branches["from_node"],
    bus1=branches["to_node"],
    x=branches["x_pu"] / 100,
    r=branches["r_pu"] / 100,
    s_nom=branches["limit_mw"].fillna(1e5),
)
network.add(
    "Generator",
    blocks.index,
    bus=blocks["node"],
    p_nom=size,
    p_max_pu=mw / size * sells,
    p_min_pu=-mw / size * ~sells,
    marginal_cost=blocks["price"],
)
losses = {"mode": "tangents", "segments": tangents} if tangents else 0
_, condition = network.optimize(solver_name="highs", transmission_losses=losses)
if condition != "optimal":
    sys.exit(f"PyPSA ended {condition}")

out.mkdir(exist_ok=True)
network.buses_t.marginal_price.to_csv(out / "prices.csv")
network.lines_t.p0.to_csv(out / "flows.csv")
network.generators_t.p.to_csv(out / "cleared.csv")
(out / "welfare.txt").write_text(str(-network.objective), "utf-8")

"""Seeded random cases, and the same cases written another way.

Figures are round and few, so that ties and limits that are exactly full come up often.
"""

from datetime import date

import numpy as np
import polars as pl

DAY = date(2025, 6, 2)
AGENTS = [f"A{k}" for k in range(5)]


def rows(records, **schema):
    return pl.DataFrame(records, schema=schema or None, infer_schema_length=None)


def meshed(random, count):
    """A ring with chords and a spur, in three areas, with a transfer limit and a group."""
    nodes = [f"N{k}" for k in range(count)]
    ring = count - 1
    ends = [(k, (k + 1) % ring) for k in range(ring)] + [(0, ring)]
    ends += [random.choice(ring, 2, replace=False) for _ in range(count // 2)]
    branches = [
        {
            "branch": f"L{k}",
            "from_node": nodes[a],
            "to_node": nodes[b],
            "x_pu": random.choice([0.05, 0.1, 0.1, 0.2, 0.37]),
            "r_pu": random.choice([0, 0.005, 0.01, 0.03]),
            "limit_mw": random.choice([None, 20, 40, 50, 100]),
            "reverse_limit_mw": random.choice([None, None, 30]),
        }
        for k, (a, b) in enumerate(ends)
    ]
    return {
        "nodes": rows({"node": nodes, "area": ["XYZ"[k % 3] for k in range(count)]}),
        "branches": rows(branches),
        "transfer_limits": rows({
            "from_area": ["X", "*"], "to_area": ["Y", "Z"],
            "transfer_mw": random.choice([30, 60], 2)
        }),
        "branch_groups": rows({
            "group": ["G", "G"], "branch": ["L0", "L2"], "direction": [1, -1], "limit_mw": [45, 45]
        }),
    }  # fmt: skip


def path(random, case):
    source, sink = random.choice(case["nodes"]["node"].to_list(), 2, replace=False)
    return {"injection_node": source, "withdrawal_node": sink}


def auction(seed, losses=False, existing=False, ties=True):
    random = np.random.default_rng(seed)
    case = meshed(random, random.integers(4, 10))
    paths = [path(random, case) for _ in range(6)]
    requests = []
    for k in range(random.integers(3, 14)):
        mw = int(random.choice([10, 20, 40, 60]))
        price = random.choice([0, 10, 10, 20, 35]) if ties else random.uniform(1, 40)
        request = {"request": f"R{k}", "agent": random.choice(AGENTS), **paths[k % 6]}
        request |= {
            "mw": mw,
            "bid_usd": float(mw * price),
            "kind": random.choice(["DF"] * 4 + ["DFPP"]),
        }
        if losses:
            request["max_loss_pct"] = random.choice([0, 2, 5, 10])
            request["loss_discount_usd"] = mw * random.choice([0, 0.1, 0.5])
        requests.append(request)
    case["requests"] = rows(requests)
    case["auction"] = rows(
        {"date": ["2016-06-07"], "first_month": ["2016-07"], "term": ["monthly"]}
    )
    if existing:
        term = {"first_month": "2016-01", "last_month": "2016-12", "loss_mw": 0.1}
        case["rights"] = rows([
            {"right": f"E{k}", "agent": "A0", **path(random, case), "mw": 5 + k, **term}
            for k in range(3)
        ])  # fmt: skip
    return case


def day(seed, periods=2, contracts=True, national=True, lowest=10):
    random = np.random.default_rng(seed)
    case = meshed(random, random.integers(4, 10))
    nodes, offers, deals, schedules = case["nodes"]["node"].to_list(), [], [], []

    def offer(name, node, side, mw, contract=None):
        price = random.choice(
            {"injection": [lowest, 30, 30, 55], "withdrawal": [30, 60, 90, 90]}.get(side, [2, 15])
        )
        agent = random.choice(AGENTS)
        terms = {"node": node, "side": side, "mw": float(mw), "price": price, "contract": contract}
        offers.append({**when, "offer": name, "agent": agent, **terms})

    for period in range(periods):
        when = {"date": DAY, "period": period}
        for k in range(random.integers(4, 14)):
            side = "withdrawal" if k % 2 else "injection"
            offer(f"O{k}", random.choice(nodes), side, random.choice([10, 20, 50, 80]))
        for k in range(random.integers(1, 7) * contracts):
            name, kind = f"C{k}", random.choice(["CF", "CF", "CNFFF", "CNFFF", "CNFF"])
            ends, mw = path(random, case), random.choice([10, 20, 40, 70])
            parties = dict(zip(("seller", "buyer"), random.choice(AGENTS, 2), strict=True))
            terms = {"declared_mw": mw, "required_mw": mw * random.choice([1, 1, 0.5])}
            meter = {"meter": f"M{ends['injection_node']}"} if national else {}
            commits = {f"{party}_commits": random.random() < 0.5 for party in parties}
            deals.append(
                {
                    **when,
                    "contract": name,
                    "kind": kind,
                    **parties,
                    **ends,
                    **terms,
                    **meter,
                    **commits,
                }
            )
            if kind == "CF":
                offer(f"F{k}", ends["injection_node"], "injection", mw, name)
            for side, end in (
                ("withdrawal", "injection"),
                ("injection", "withdrawal"),
                ("transmission", "withdrawal"),
            ):
                if kind == "CNFFF" and random.random() < 0.3:
                    offer(
                        f"{side}{k}", ends[f"{end}_node"], side, mw * random.choice([0.5, 1]), name
                    )
        for node in nodes:
            made = random.choice([0, 5, 15])
            mw = {"generation_mw": made, "demand_mw": random.choice([5, 10])}
            mw["max_generation_mw"] = made + random.choice([0, 30, 60, 200])
            schedules.append({**when, "node": node, "meter": f"M{node}", **mw})
    case["offers"] = rows(offers)
    return (
        case
        | ({"contracts": rows(deals)} if deals else {})
        | ({"national": rows(schedules)} if national else {})
    )


def shuffled(case, seed):
    return {name: table.sample(fraction=1, shuffle=True, seed=seed) for name, table in case.items()}


def redrawn(case, seed):
    """Half of the branches are drawn the other way, and another node is the reference."""
    random, branches = np.random.default_rng(seed), case["branches"]
    turn = pl.Series(random.random(len(branches)) < 0.5)
    forward = branches["limit_mw"].cast(float).fill_null(1e7)
    backward = branches["reverse_limit_mw"].cast(float).fill_null(forward)
    turned = pl.col("branch").is_in(branches["branch"].filter(turn).implode())
    reference = np.arange(len(case["nodes"])) == random.integers(1, len(case["nodes"]))
    return case | {
        "nodes": case["nodes"].with_columns(reference=reference),
        "branches": branches.with_columns(
            from_node=branches["to_node"].zip_with(turn, branches["from_node"]),
            to_node=branches["from_node"].zip_with(turn, branches["to_node"]),
            limit_mw=backward.zip_with(turn, forward),
            reverse_limit_mw=forward.zip_with(turn, backward),
        ),
        "branch_groups": case["branch_groups"].with_columns(
            direction=pl.when(turned).then(-pl.col("direction")).otherwise("direction")
        ),
    }


_IDS = r"^(.*node|branch|request|offer|contract|right|sells)$"


def renamed(case, seed):
    """Each id gets a random prefix, which changes how ids sort. `original` takes it off."""
    prefix = pl.col(_IDS).cast(str).hash(seed).mod(90).add(10).cast(str)
    return {
        name: table.with_columns(prefix + pl.col(_IDS).cast(str)) for name, table in case.items()
    }


def original(table):
    return table.with_columns(pl.col(_IDS).str.replace(r"^\d\d", ""))

"""Seeded markets made to be hard: limits of nothing, areas with no offers, negative prices,
opposed contracts, ties and losses."""

import numpy as np
from invented import AGENTS, DAY, path, rows


def network(random):
    """A tree with a few chords. Some branches have no resistance, and some limits no room."""
    count = random.integers(2, 8)
    nodes, areas = [f"N{k}" for k in range(count)], random.choice(list("XYZ"), count)
    ends = [(random.integers(k), k) for k in range(1, count)]
    ends += [random.choice(count, 2, replace=False) for _ in range(random.integers(count))]
    limits = [None, None, None, 0, 0.01, 1, 20, 50, 100]
    branches = [
        {
            "branch": f"L{k}",
            "from_node": nodes[a],
            "to_node": nodes[b],
            "x_pu": random.choice([0.002, 0.05, 0.1, 0.1, 0.1, 0.37]),
            "r_pu": random.choice([0, 0, 0.001, 0.01, 0.02, 0.05]),
            "limit_mw": random.choice(limits),
            "reverse_limit_mw": random.choice([None] * 6 + [0, 30]),
        }
        for k, (a, b) in enumerate(ends)
    ]
    case = {"nodes": rows({"node": nodes, "area": areas}), "branches": rows(branches)}
    borders = [
        {"from_area": a, "to_area": b, "transfer_mw": random.choice([0, 0, 0.5, 30, 60])}
        for a in sorted(set(areas))
        for b in sorted(set(areas))
        if a != b and random.random() < 0.3
    ]
    return case | ({"transfer_limits": rows(borders)} if borders else {})


def opposite(ends):
    return {"injection_node": ends["withdrawal_node"], "withdrawal_node": ends["injection_node"]}


def day(seed, periods=5):
    random = np.random.default_rng([1, seed])
    case, offers, deals, schedules = network(random), [], [], []
    nodes = case["nodes"]["node"].to_list()

    def offer(name, node, side, mw, contract=None):
        price = random.choice({"injection": asks, "withdrawal": bids}.get(side, [0, 5, 15]))
        terms = {"node": node, "side": side, "mw": float(mw), "price": price, "contract": contract}
        offers.append({**when, "offer": name, "agent": random.choice(AGENTS), **terms})

    for period in range(periods):
        when = {"date": DAY, "period": period}
        asks = [[20, 50, 50, 80], [0, 0, 50], [-50, -50, 0, 20], [50]][random.integers(4)]
        bids = [[50, 100, 100], [-10, 10, 100], [100]][random.integers(3)]
        offer("O", random.choice(nodes), "withdrawal", 10)
        for k in range(random.integers(8)):
            side = random.choice(["injection", "injection", "withdrawal"])
            offer(f"O{k}", random.choice(nodes), side, random.choice([0.5, 2, 10, 50, 50, 100]))
        for k in range(random.integers(5)):
            name, kind = f"C{k}", random.choice(["CF", "CNFFF"])
            ends = opposite(deals[-1]) if k and random.random() < 0.4 else path(random, case)
            mw = random.choice([10, 50, 50, 60, 150])
            terms = {"declared_mw": mw, "required_mw": mw * random.choice([1, 1, 1, 0.5])}
            parties = {"seller": random.choice(AGENTS), "buyer": random.choice(AGENTS)}
            deals.append({**when, "contract": name, "kind": kind, **parties, **ends, **terms})
            source, sink = ends.values()
            if kind == "CF" and random.random() < 0.8:
                offer(f"F{k}", source, "injection", mw * random.choice([1, 1, 0.9]), name)
            for side, node in (("withdrawal", source), ("injection", sink), ("transmission", sink)):
                if kind == "CNFFF" and random.random() < 0.2:
                    offer(f"{side}{k}", node, side, mw * random.choice([0.5, 1]), name)
        if seed % 4 == 0:
            for node in nodes:
                made, taken = random.choice([0, 5, 20]), random.choice([0, 10])
                schedules.append({**when, "node": node, "generation_mw": made, "demand_mw": taken})
    tables = {"offers": offers, "contracts": deals, "national": schedules}
    return case | {name: rows(records) for name, records in tables.items() if records}


def auction(seed):
    """A month with losses. Every third has standing rights, which may pass a limit."""
    random = np.random.default_rng([2, seed])
    case, requests = network(random), []
    paths = [path(random, case) for _ in range(3)]
    paths += map(opposite, paths[:2])
    for k in range(random.integers(1, 8)):
        mw = int(random.choice([10, 30, 50, 100, 100]))
        requests.append({
            "request": f"R{k}",
            "agent": random.choice(AGENTS),
            **paths[random.integers(len(paths))],
            "mw": mw,
            "bid_usd": mw * random.choice([0, 5, 10, 10, 10, 20]),
            "max_loss_pct": random.choice([0, 0.1, 5, 5, 10]) if k else 5,
            "loss_discount_usd": mw * random.choice([0, 0, 0, 0.1, 2]),
        })  # fmt: skip
    head = {"date": ["2016-06-07"], "first_month": ["2016-07"], "term": ["monthly"]}
    case |= {"requests": rows(requests), "auction": rows(head)}
    if seed % 3 == 0:
        term = {"agent": "A0", "first_month": "2016-01", "last_month": "2016-12"}
        case["rights"] = rows([
            {
                "right": f"E{k}", **paths[random.integers(len(paths))], **term,
                "mw": random.choice([10, 30, 50]), "loss_mw": random.choice([0, 0.1, 2]),
            }
            for k in range(random.integers(1, 3))
        ])  # fmt: skip
    return case

"""Certifies a result from its tables alone: balance, limits and optimality.

It uses nothing of merrules. The programme is written out again, dense, for scipy.
"""

import numpy as np
import polars as pl
from attrs import frozen
from oracles import Grid
from scipy.optimize import linprog, minimize

MW = 3e-5


@frozen
class Market:
    """Least cost·x, where nodes inject fixed + injections·x and rows·x ≤ room.

    Flows are `base` plus the market's, and the market buys only the losses that it adds.
    """

    grid: Grid
    cost: np.ndarray
    upper: np.ndarray
    injections: np.ndarray
    fixed: np.ndarray
    rows: np.ndarray
    room: np.ndarray
    base: np.ndarray

    def flows(self, x):
        net, flows = self.fixed + self.injections @ x, self.base
        for _ in range(500):
            before, flows = flows, self.base + self.grid.ptdf @ (net - self.lost(flows))
            if np.abs(flows - before).max() < 1e-13:
                break
        return flows

    def lost(self, flows):
        added = self.grid.losses(flows, "quadratic") - self.grid.losses(self.base, "quadratic")
        return np.abs(self.grid.incidence).T @ added / 2

    def imbalance(self, x):
        return np.array([(self.fixed + self.injections @ x - self.lost(self.flows(x))).sum()])

    def slack(self, x):
        limits = np.maximum(self.grid.mw, self.grid.weights @ self.base)
        return np.append(limits - self.grid.weights @ self.flows(x), self.room - self.rows @ x)


def slopes(function, x):
    return (
        np.array([function(x + step) - function(x - step) for step in np.eye(len(x)) / 1e3]).T * 500
    )


def certify(market, x):
    assert abs(market.imbalance(x)[0]) < MW, "out of balance"
    assert market.slack(x).min(initial=0) > -MW, "past a limit"
    scale = max(np.abs(market.cost).max(), 1)
    assert first_order_gain(market, x) < 2e-3 * scale, "a step along the tangents gains"
    assert nearby_gain(market, x) < 2e-2 * scale, "a point nearby is better"


def near(market, x, mw):
    return np.column_stack([np.clip(x - mw, 0, market.upper), np.clip(x + mw, 0, market.upper)])


def first_order_gain(market, x):
    """Of a step of 1 MW. A lossy branch with no flow stays so, since its tangent hides its loss."""
    flows, lossy = market.flows(x), market.grid.table["r_pu"].to_numpy() > 0
    idle = lossy & (np.minimum(np.abs(flows), np.abs(flows - market.base)) < 0.1)
    fixed = np.vstack([slopes(market.imbalance, x), slopes(market.flows, x)[idle]])
    slack = market.slack(x)
    best = linprog(
        market.cost,
        A_ub=-slopes(market.slack, x).reshape(len(slack), len(x)),
        b_ub=np.where(slack < MW, 0, slack),
        A_eq=fixed,
        b_eq=np.zeros(len(fixed)),
        bounds=near(market, x, 1) - x[:, None],
    )
    assert best.success
    return -best.fun


def nearby_gain(market, x):
    """The best that a general solver finds within 0.5 MW, from starts that leave a saddle."""
    bounds, random, gain = near(market, x, 0.5), np.random.default_rng(0), 0
    conditions = [{"type": "eq", "fun": market.imbalance}, {"type": "ineq", "fun": market.slack}]
    for _ in range(2):
        y = minimize(
            lambda y: market.cost @ (y - x),
            random.uniform(*bounds.T),
            jac=lambda y: market.cost,
            bounds=bounds,
            constraints=conditions,
            method="SLSQP",
            options={"maxiter": 25, "ftol": 1e-11},
        ).x
        if abs(market.imbalance(y)[0]) < 1e-10 and market.slack(y).min(initial=0) > -1e-10:
            gain = max(gain, market.cost @ (x - y))
    return gain


def day(case, result):
    """Each period's offers are optimal for the contracts as cut, and content with their prices."""
    grid = Grid(case)
    for period in result["periods"]["period"]:
        now = {n: t.filter(period=period) for n, t in {**case, **result}.items() if "period" in t}
        offers = now["offers"].join(now["cleared"].select("offer", cleared="mw"), "offer")
        sign = offers["side"].replace_strict({"injection": 1, "withdrawal": -1}, default=0)
        sign, owner = sign.to_numpy(), offers["contract"].cast(str).fill_null("").to_numpy()
        injections, fixed = grid.placed(offers["node"]) * sign, np.zeros(len(grid.nodes))
        rows, room = [np.zeros(len(offers))], [1]
        deals = now.get("contracts", now["schedule"]).join(now["schedule"], "contract")
        for deal in deals.to_dicts():
            source, sink = grid.placed([deal["injection_node"], deal["withdrawal_node"]]).T
            sells, buys, carries = (
                1.0 * (owner == deal["contract"]) * (sign == s) for s in (1, -1, 0)
            )
            energy = 0 if carries.any() else deal["required_mw_right"]
            fixed += energy * (source * (deal["kind"] == "CNFFF") - sink)
            injections += np.outer(source - sink, carries)
            most = deal["declared_mw_right"] if deal["kind"] == "CF" else energy
            rows += [sells - carries, buys - carries, carries]
            room += [most, most, deal["declared_mw"]]
        flows = grid.table.join(now["flows"], "branch", maintain_order="left")
        cost = np.where(sign > 0, 1.0, -1.0) * offers["price"].to_numpy()
        terms = offers["mw"].to_numpy(), injections, fixed, np.array(rows), np.array(room)
        market = Market(grid, cost, *terms, flows["national_flow_mw"].to_numpy())
        x = offers["cleared"].to_numpy()
        assert np.abs(market.flows(x) - flows["flow_mw"].to_numpy()).max() < MW, "other flows"
        certify(market, x)

        prices = grid.placed(now["prices"]["node"]) @ now["prices"]["price"].to_numpy()
        gain = (prices @ injections - cost) * (owner == "")
        wronged = (gain > 1e-3) & (x < market.upper - MW) | (gain < -1e-3) & (x > MW)
        assert not wronged.any(), "an offer contradicts its price"


def auction(case, result):
    """No buyer pays past its bid. With no standing rights, the awards are optimal too."""
    grid, awards = (
        Grid(case),
        result["awards"].select("request", "loss_mw", "payment_usd", won="mw"),
    )
    asked = case["requests"].join(awards, "request")
    share = pl.col("won") / pl.col("mw")
    assert asked.filter(pl.col("payment_usd") > pl.col("bid_usd") * share + 0.02).is_empty()
    mw, won, loss_mw = (asked[name].to_numpy().astype(float) for name in ("mw", "won", "loss_mw"))
    loss_share, firm = asked["max_loss_pct"].to_numpy() / 100, np.maximum(grid.shares(asked), 0)
    if (rights := case.get("rights")) is not None:
        held = np.maximum(grid.shares(rights) @ rights["mw"].to_numpy(), 0)
        assert (firm @ won < np.maximum(grid.mw - held, 0) + MW).all(), "past a limit"
        assert (loss_mw < loss_share * won + MW).all(), "past a loss offer"
        return
    discount = asked["loss_discount_usd"].to_numpy() / np.maximum(loss_share * mw, 1e-9)
    market = Market(
        grid,
        np.append(-asked["bid_usd"].to_numpy() / mw, discount * (loss_share > 0)),
        np.append(mw, loss_share * mw),
        np.hstack([grid.moves(asked), grid.placed(asked["injection_node"])]),
        np.zeros(len(grid.nodes)),
        np.block([[firm, 0 * firm], [-np.diag(loss_share), np.eye(len(mw))]]),
        np.append(grid.mw, 0 * mw),
        np.zeros(len(grid.branches)),
    )
    certify(market, np.append(won, loss_mw))

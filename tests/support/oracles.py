"""The markets' programmes written out in full, dense, for scipy. They use nothing of merrules."""

import numpy as np
import polars as pl
from scipy.optimize import linprog


class Grid:
    """A connected network. Each row of `weights` is a limit on the flows, of `mw`."""

    def __init__(self, case, out=()):
        self.nodes = case["nodes"]["node"].cast(str).to_list()
        self.at = {node: k for k, node in enumerate(self.nodes)}
        branches = case["branches"].filter(~pl.col("branch").is_in(list(out)))
        self.branches, self.table = branches["branch"].to_list(), branches
        self.incidence = self.placed(branches["from_node"]).T - self.placed(branches["to_node"]).T
        per_angle = self.incidence / branches["x_pu"].to_numpy()[:, None]
        self.ptdf = np.zeros(per_angle.shape)
        laplacian = self.incidence.T @ per_angle
        self.ptdf[:, 1:] = np.linalg.solve(laplacian[1:, 1:], per_angle[:, 1:].T).T
        self.weights, self.mw = self._limits(case)

    def placed(self, nodes):
        matrix = np.zeros((len(self.nodes), len(nodes)))
        matrix[[self.at[str(node)] for node in nodes], np.arange(len(nodes))] = 1
        return matrix

    def moves(self, table):
        return self.placed(table["injection_node"]) - self.placed(table["withdrawal_node"])

    def shares(self, table):
        shares = self.weights @ (self.ptdf @ self.moves(table))
        return shares * (np.abs(shares) > 1e-10)

    def losses(self, flows, model):
        corners = np.arange(0, 1000, 10)
        squares = flows**2 if model == "quadratic" else np.interp(abs(flows), corners, corners**2)
        return self.table["r_pu"].to_numpy() * squares / 100

    def _limits(self, case):
        forward = self.table["limit_mw"].cast(float)
        backward = self.table.get_column("reverse_limit_mw", default=forward).cast(float)
        weights = [*np.eye(len(forward)), *-np.eye(len(forward))]
        mw = [*forward.to_numpy(), *backward.fill_null(forward).to_numpy()]
        area = case["nodes"]["area"].to_numpy()
        for sender, receiver, limit in case.get("transfer_limits", pl.DataFrame()).iter_rows():
            takes = area == receiver
            sends = ~takes if sender == "*" else area == sender
            joins = (np.abs(self.incidence) @ sends == 1) & (np.abs(self.incidence) @ takes == 1)
            weights.append(joins * (self.incidence @ sends))
            mw.append(limit)
        if (group := case.get("branch_groups")) is not None:
            signs = dict(group.select("branch", "direction").iter_rows())
            weights.append([signs.get(branch, 0) for branch in self.branches])
            mw.append(group["limit_mw"][0])
        finite = np.isfinite(mw)
        return np.array(weights)[finite], np.array(mw)[finite]


def annex_lp(grid, requests, rights=None):
    """The arguments of `linprog` for (3), (4), (8) and (9) without losses. Variables are α."""
    flows = grid.shares(requests) * requests["mw"].to_numpy()
    firm = (requests["kind"] == "DF").to_numpy() if "kind" in requests else True
    held = 0 if rights is None else grid.shares(rights) @ rights["mw"].to_numpy()
    rooms = [grid.mw - np.maximum(held, 0), grid.mw - held]
    return {
        "c": -requests["bid_usd"].to_numpy(),
        "A_ub": np.vstack([np.maximum(flows, 0) * firm, flows]),
        "b_ub": np.maximum(np.concatenate(rooms), 0),
        "bounds": (0, 1),
    }


def greatest_welfare(grid, offers):
    """Without losses or contracts."""
    sign = np.where(offers["side"] == "injection", 1, -1)
    solved = linprog(
        sign * offers["price"].to_numpy(),
        A_ub=grid.weights @ grid.ptdf @ (grid.placed(offers["node"]) * sign),
        b_ub=grid.mw,
        A_eq=[sign],
        b_eq=[0],
        bounds=[(0, mw) for mw in offers["mw"]],
    )
    return -solved.fun

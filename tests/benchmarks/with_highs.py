"""A lossless day in HiGHS alone, as an engineer might script it: `with_highs.py CASE`.

The variables are the blocks and the angles. One model serves all the hours, so each starts from
the basis of the one before. It prints the day's welfare, and checks and writes nothing.
"""

import csv
import sys
from itertools import groupby
from operator import itemgetter
from pathlib import Path

import highspy
import numpy as np
from scipy import sparse


def read(name):
    with Path(sys.argv[1], f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def numbers(rows, column, blank=""):
    return np.array([float(row[column] or blank) for row in rows])


def at_nodes(rows, column, values):
    """Nodes by rows."""
    places = [position[row[column]] for row in rows], np.arange(len(rows))
    return sparse.csr_array((values, places), (len(position), len(rows)))


position = {row["node"]: k for k, row in enumerate(read("nodes"))}
branches = read("branches")
hours = [list(rows) for _, rows in groupby(read("offers"), itemgetter("period"))]
injects = np.array([1.0 if row["side"] == "injection" else -1.0 for row in hours[0]])
ones, rating = np.ones(len(branches)), numbers(branches, "limit_mw", "inf")

leaving = at_nodes(branches, "from_node", ones) - at_nodes(branches, "to_node", ones)
flows = (sparse.diags_array(1 / numbers(branches, "x_pu")) @ leaving.T)[:, 1:]
balances = at_nodes(hours[0], "node", injects), -leaving @ flows
rows = sparse.block_array([balances, (None, flows)], format="csr")
room = np.concatenate([np.zeros(len(position)), rating])

model, free = highspy.Highs(), np.full(rows.shape[1], np.inf)
model.setOptionValue("output_flag", False)
model.addVars(len(free), -free, free)
model.addRows(len(room), -room, room, rows.nnz, rows.indptr, rows.indices, rows.data)
blocks, cost = np.arange(len(injects), dtype=np.int32), 0.0
for offers in hours:
    model.changeColsCost(len(blocks), blocks, injects * numbers(offers, "price"))
    model.changeColsBounds(len(blocks), blocks, np.zeros(len(blocks)), numbers(offers, "mw"))
    model.run()
    if model.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        sys.exit("An hour has no optimum.")
    cost += model.getObjectiveValue()
print(f"{-cost:.2f}")

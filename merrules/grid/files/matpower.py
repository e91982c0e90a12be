"""MATPOWER case files. They are read as data: none of their code is run."""

import re
from pathlib import Path

import numpy as np
import polars as pl

from merrules.grid.network import Floats
from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import Notice, Text

BASE_MVA = 100
_WIDTHS = {"bus": 10, "branch": 11, "gen": 8}
_SLACK, _ISOLATED = 3, 4


def read_matpower(path: Path) -> tuple[dict[str, pl.DataFrame], list[Notice]]:
    text = re.sub(r"%[^\n]*", "", path.read_text("utf-8-sig", errors="replace"))
    bus, branch, gen = (_matrix(text, name, path) for name in _WIDTHS)
    base = re.search(r"\.baseMVA\s*=\s*([0-9.]+)", text)
    if not base or not len(bus):
        raise InputError(Fault("is not a MATPOWER case: it has no baseMVA or no bus.", str(path)))
    scale = BASE_MVA / float(base[1])
    isolated = bus[bus[:, 1] == _ISOLATED, 0]
    bus, gen = bus[bus[:, 1] != _ISOLATED], gen[gen[:, 7] > 0]
    held = dict(zip(gen[:, 0].tolist(), gen[:, 5].tolist(), strict=True))
    nodes = pl.DataFrame({
        "node": bus[:, 0].astype(int),
        "area": bus[:, 6].astype(int),
        "reference": bus[:, 1] == _SLACK,
        "voltage_pu": pl.Series([held.get(n) for n in bus[:, 0].tolist()], dtype=pl.Float64),
        "kv": bus[:, 9],
        "generation_mw": [gen[gen[:, 0] == n, 1].sum() for n in bus[:, 0]],
        "demand_mw": bus[:, 2],
        "demand_mvar": bus[:, 3],
        "shunt_mw": bus[:, 4],
        "shunt_mvar": bus[:, 5],
    })  # fmt: skip
    tap = np.where(branch[:, 8] == 0, 1.0, branch[:, 8])
    circuit = pl.int_range(1, pl.len() + 1).over("from_node", "to_node")
    closed = (branch[:, 10] > 0) & ~np.isin(branch[:, :2], isolated).any(axis=1)
    branches = (
        pl.DataFrame({
            "from_node": branch[:, 0].astype(int),
            "to_node": branch[:, 1].astype(int),
            "x_pu": branch[:, 3] * tap * scale,
            "r_pu": branch[:, 2] * scale,
            "limit_mw": pl.Series(np.where(branch[:, 5] > 0, branch[:, 5], np.nan)).fill_nan(None),
            "b_pu": branch[:, 4] / scale,
            "tap": tap,
            "shift_deg": branch[:, 9],
        })
        .with_columns(branch=pl.concat_str("from_node", "to_node", circuit, separator="-"))
        .filter(closed)
    )  # fmt: skip
    notices = [
        Notice(
            "not_modelled",
            name,
            Text(
                f"The phase shift of {name} is not modelled.",
                f"El desfase de {name} no se modela.",
            ),
        )
        for name in branches.filter(branch[closed, 9] != 0)["branch"]
    ]
    if re.search(r"\.dcline\s*=\s*\[\s*\d", text):
        message = Text("DC lines are not modelled.", "Los enlaces de CC no se modelan.")
        notices.append(Notice("not_modelled", path.name, message))
    return {"nodes": nodes, "branches": branches}, notices


def _matrix(text: str, name: str, path: Path) -> Floats:
    found = re.search(rf"\.{name}\s*=\s*\[([^\]]*)\]", text)
    rows = []
    first_line = text.count("\n", 0, found.start(1)) + 1 if found else 0
    for number, line in enumerate(found[1].split("\n") if found else (), first_line):
        for row in filter(None, (part.replace(",", " ").split() for part in line.split(";"))):
            try:
                rows.append([float(row[k]) for k in range(_WIDTHS[name])])
            except (ValueError, IndexError):
                message = f"a row of {name} must start with {_WIDTHS[name]} numbers."
                raise InputError(Fault(message, str(path), number)) from None
    return np.array(rows).reshape(len(rows), _WIDTHS[name])

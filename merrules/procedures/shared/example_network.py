"""The network that every built-in example shares, shaped like the SIEPAC line and its countries."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import polars as pl

# In each country, node x101 has the main generation and x102 the main demand.
SUBSTATIONS = {
    "GT": ("Chixoy", "Guatemala", "Guate Norte", "Panaluya", "Aguacapa"),
    "SV": ("Acajutla", "San Salvador", "Ahuachapán", "Nejapa", "15 de Septiembre"),
    "HN": ("El Cajón", "Tegucigalpa", "San Buenaventura", "Agua Caliente"),
    "NI": ("León", "Managua", "Sandino", "Ticuantepe"),
    "CR": ("Arenal", "San José", "Cañas", "Parrita", "Palmar Norte", "Río Claro"),
    "PA": ("Fortuna", "Panamá", "Veladero", "Llano Sánchez"),
}
# Roughly where each country's grid is centred: latitude and longitude.
_CENTRES = {
    "GT": (15.1, -90.4),
    "SV": (13.6, -89.0),
    "HN": (14.9, -86.9),
    "NI": (12.5, -85.6),
    "CR": (10.0, -84.2),
    "PA": (8.6, -80.8),
}
AREAS = tuple(SUBSTATIONS)

# From, to, km.
_NATIONAL_LINES = (
    (1101, 1102, 120), (1101, 1103, 100), (1102, 1103, 25), (1102, 1105, 60), (1103, 1104, 106),
    (2101, 2102, 75), (2101, 2103, 45), (2102, 2104, 20), (2103, 2104, 89), (2104, 2105, 86),
    (3101, 3102, 150), (3101, 3103, 30), (3102, 3104, 90), (3103, 3104, 200),
    (4101, 4102, 85), (4101, 4103, 35), (4102, 4104, 20), (4103, 4104, 65),
    (5101, 5102, 130), (5101, 5103, 30), (5102, 5104, 70), (5103, 5104, 159), (5104, 5105, 130),
    (5105, 5106, 51),
    (6101, 6103, 90), (6103, 6104, 110), (6102, 6104, 190), (6101, 6102, 380),
)  # fmt: skip
# From, to, km on each side of the border, and the transfer limit in MW each way.
_TIES = (
    (1105, 2103, 100, 19, 280, 220), (1104, 3103, 74, 142, 260, 200),
    (2105, 3104, 93, 54, 210, 200), (3104, 4103, 66, 117, 190, 170),
    (4104, 5103, 127, 130, 200, 180), (5106, 6103, 23, 151, 300, 250),
)  # fmt: skip
REACTANCE_PER_KM, RESISTANCE_PER_KM = 0.0009, 0.00006


def area_of(code: int | str) -> str:
    return AREAS[int(str(code)[0]) - 1]


def agents(names: Iterable[str]) -> pl.DataFrame:
    """Each agent is in the country whose digit begins its code."""
    return table("agent area", [(name, area_of(name)) for name in sorted(set(names))])


def network() -> dict[str, pl.DataFrame]:
    """`nodes`, `branches` and `transfer_limits`. Each tie has a section in each country."""
    nodes = [
        (f"{country}10{k}", area, name, (country, k) == (2, 4), True)
        for country, (area, names) in enumerate(SUBSTATIONS.items(), 1)
        for k, name in enumerate(names, 1)
    ]
    lines: list[tuple[Any, ...]] = [
        (a, b, km, 900, f"{str(a)[0]}T_RED", None) for a, b, km in _NATIONAL_LINES
    ]
    limits = []
    for k, (a, b, km_a, km_b, forward, backward) in enumerate(_TIES, 1):
        tie, border = f"{area_of(a)}-{area_of(b)}", int(f"{str(a)[0]}90{k}")
        nodes.append((str(border), area_of(a), f"Frontera {tie}", False, False))
        sides = zip(pairwise((a, border, b)), (km_a, km_b), (a, b), strict=True)
        lines += [(*ends, km, 300, f"{str(n)[0]}T_SIEPAC", tie) for ends, km, n in sides]
        for scenario, extra in (("maximum", 0), ("mean", 10), ("minimum", 20)):
            limits.append((area_of(a), area_of(b), scenario, forward + extra, 350))
            limits.append((area_of(b), area_of(a), scenario, backward + extra, 350))
    branches = [
        (f"{a}-{b}", str(a), str(b), km * REACTANCE_PER_KM, km * RESISTANCE_PER_KM, mw, km, *rest)
        for a, b, km, mw, *rest in lines
    ]
    return {
        "nodes": table(
            "node area name reference tradable lat lon", [(*n, *_CENTRES[n[1]]) for n in nodes]
        ),
        "branches": table("branch from_node to_node x_pu r_pu limit_mw km owner tie", branches),
        "transfer_limits": table("from_area to_area scenario transfer_mw import_mw", limits),
    }


def table(columns: str, rows: Iterable[Sequence[Any]]) -> pl.DataFrame:
    return pl.DataFrame(list(rows), columns.split(), orient="row", infer_schema_length=None)

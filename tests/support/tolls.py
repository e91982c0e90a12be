"""An outside bundle that brings a whole procedure, simple enough to check by hand.

A trip costs km × rate × each factor, and then each extra is applied in order. Every day that is
computed adds a line to the file named by TOLLS_LOG.
"""

from datetime import date, timedelta
from pathlib import Path

FIRST_DAY = date(2025, 1, 1)
FACTORS = [f"tolls.factor_{letter}" for letter in "abcdefg"]
_NUMBERS = {"tolls.rate": 2, "tolls.fee": 5, "tolls.unread": 1, "tolls.seconds": 0}

_YAML = """\
format: 1
id: TOLLS
title: Road tolls
status: in_force
valid_from: 2020-01-01
python: rules.py
procedures: tolls
hooks:
  tolls.charge: {rule: by_distance, clause: Art. 1}
  tolls.extras: [{rule: fee, clause: Art. 2}, {rule: half_price, clause: Art. 3}]
parameters:
"""
_PARAMETER = (
    "  {}: {{type: number, minimum: 0, description: A figure, value: {}, clause: Art. 9, "
    "basis: assumed}}\n"
)
_PYTHON = """\
import math
import os
import time

import polars as pl

from merrules.api import InputError, Procedure, TableSchema, Text, UnsolvedError, hook, rule


def table(name, amount, unit):
    columns = {
        "date": {"type": "string", "format": "date"},
        "period": {"type": "integer"},
        "driver": {"type": "string"},
        amount: {"type": "number", "x-unit": unit},
    }
    return TableSchema.from_json({"title": name, "required": list(columns), "properties": columns})


@hook("tolls.charge", gives="bills")
def charge(km): ...


@hook("tolls.extras", many=True, title=Text("Extras on a toll", "Recargos del peaje"))
def extras(usd): ...


@rule("tolls.charge")
def by_distance(km, params):
    if km == 666:
        return 1 / 0
    if km == 777:
        raise UnsolvedError("the road has no end")
    if params["tolls.rate"] == 13 and params["tolls.factor_a"] == 1:
        raise InputError("A rate of 13 needs another factor.")
    return km * params["tolls.rate"] * math.prod(params[f"tolls.factor_{x}"] for x in "abcdefg")


@rule("tolls.extras")
def fee(usd, params):
    return usd + params["tolls.fee"]


@rule("tolls.extras")
def half_price(usd):
    return usd / 2


def run(case, context):
    if log := os.environ.get("TOLLS_LOG"):
        with open(log, "a") as file:
            file.write(f"{case.days[0]} {os.getpid()}\\n")
    time.sleep(context.params["tolls.seconds"])
    print("A rule may print.")
    trips, amounts = case["trips"].frame, []
    for km in trips["km"]:
        usd = context.rule(charge)(km)
        for extra in context.rules(extras):
            usd = extra(usd)
        amounts.append(usd)
    bills = trips.select("date", "period", "driver", usd=pl.Series(amounts))
    context.notify("day", str(case.days[0]), f"{case.days[0]} is billed.")
    return {
        "bills": bills,
        "positions": bills.select(party="driver", usd=-pl.col("usd"), mw=trips["km"]),
        "summary": pl.DataFrame({"figure": ["tolls_usd"], "value": [sum(amounts)]}),
    }


TOLLS = Procedure(
    name="tolls",
    title=Text("Road tolls", "Peajes"),
    run=run,
    hooks=(charge, extras),
    inputs=[table("trips", "km", "km")],
    results=[table("bills", "usd", "USD")],
    dated_by=("trips",),
    span="day",
)
"""


def bundle(folder=Path("own")):
    (folder / "tolls").mkdir(parents=True)
    numbers = _NUMBERS | dict.fromkeys(FACTORS, 1)
    parameters = "".join(_PARAMETER.format(*item) for item in numbers.items())
    (folder / "tolls" / "bundle.yaml").write_text(_YAML + parameters, "utf-8")
    (folder / "tolls" / "rules.py").write_text(_PYTHON, "utf-8")
    return folder


def proposal(body, path=Path("proposal.yaml")):
    path.write_text(
        f"format: 1\nid: NEW\ntitle: New\nstatus: proposal\namends: TOLLS\n{body}", "utf-8"
    )
    return path


def case(days=1, trips=(("ANA", 10), ("BO", 30)), folder=Path("case")):
    """On day k, counted from 0, each trip is k km longer."""
    rows = [
        f'{FIRST_DAY + timedelta(k)},0,"{driver}",{km + k}\n'
        for k in range(days)
        for driver, km in trips
    ]
    folder.mkdir(exist_ok=True)
    (folder / "trips.csv").write_text("date,period,driver,km\n" + "".join(rows), "utf-8")
    return folder


def start(tmp_path, monkeypatch):
    """Work in an empty folder that has the bundle in own/."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TOLLS_LOG", str(tmp_path / "log"))
    bundle()


def computed():
    """The day and the process of each computation since the last call."""
    log = Path("log")
    lines = log.read_text("utf-8").splitlines() if log.exists() else []
    log.unlink(missing_ok=True)
    return [(int(line[8:10]), int(line[11:])) for line in lines]


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in Path(folder).rglob("*") if p.is_file()}

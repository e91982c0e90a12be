import polars as pl

from merrules.api import Procedure, TableSchema, Text, hook, rule


@hook("lemonade.price", gives="bills")
def price(cups):
    """What some cups cost."""


@hook("lemonade.adjustments", many=True, gives="bills")
def adjustments(usd):
    """The amount after one adjustment."""


@rule("lemonade.price")
def per_cup(cups, params):
    return cups * params["cup.price"]


@rule("lemonade.adjustments")
def discount(usd, params):
    return usd * (1 - params["cup.discount"])


@rule("lemonade.adjustments")
def tip(usd, params):
    return usd + params["cup.tip"]


@rule("lemonade.adjustments")
def double(usd):
    return 2 * usd


def run(case, context):
    bills = []
    for days, rules in context.by_rules(case.days):
        for order in case["orders"].filter(pl.col("date").is_in(days)).rows():
            usd = rules.rule(price)(order["cups"])
            for adjust in rules.rules(adjustments):
                usd = adjust(usd)
            bills.append({"date": order["date"], "usd": float(usd)})
    return {"bills": pl.DataFrame(bills)}


def schema(name, column):
    columns = {"date": {"type": "string", "format": "date"}, column: {"type": "number"}}
    return TableSchema.from_json({"title": name, "properties": columns, "required": list(columns)})


LEMONADE = Procedure(
    name="lemonade",
    title=Text("Lemonade"),
    run=run,
    hooks=(price, adjustments),
    inputs=[schema("orders", "cups")],
    results=[schema("bills", "usd")],
    dated_by=("orders",),
)

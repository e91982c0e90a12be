"""From the auction to each transmission owner, through the command line, with no file edited."""

import polars as pl
from click.testing import CliRunner
from settlement_cases import cents

from merrules.cli import main

COMMANDS = """
example auction auction
example billing billing
example predispatch day
run auction auction --out awarded
run billing billing awarded --out billed
run predispatch day billed --out dispatched
run congestion day billed dispatched --out shared
"""


def test_no_cent_is_lost_from_the_auction_to_the_owners(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for command in COMMANDS.strip().splitlines():
        done = CliRunner().invoke(main, command.split())
        assert done.exit_code == 0, done.output

    def read(name):
        return pl.read_csv(f"{name}.csv", infer_schema_length=None)

    month = read("dispatched/prices")["date"][0][:7]
    awards = read("awarded/awards").filter(month=month)
    earned = read("billing/yields").filter(month=month)["yield_usd"]
    owners, rents = read("shared/owner_income"), read("shared/rents")
    assert cents(owners["ivdt_usd"]) == cents(awards["payment_usd"]) + cents(earned) > 0
    assert set(rents["right", "mw"].rows()) == set(
        awards.filter(pl.col("mw") > 0)["right", "mw"].rows()
    )
    # What the agents owe in the predispatch is what the owners and the holders get. Prices and
    # flows pass through files with six decimals, which can turn the rounding of an hour's total.
    owed = cents(read("dispatched/obligations")["owed_usd"])
    collected = cents(read("shared/charges")["cvt_usd"])
    assert abs(collected - owed) <= 24
    assert cents(owners["net_cvt_usd"]) + cents(rents["rent_usd"]) == collected > 0
    assert read("shared/unallocated").is_empty()
    assert owners["owner"].null_count() == 0

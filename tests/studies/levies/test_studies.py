"""Levies in trials, sweeps, workers and stored folders, and in a bundle's own procedure."""

import random
from pathlib import Path

import invented
import polars as pl
import pytest
import tolls
from levied import TWO_DAYS, charged, levy, nets
from written import by, proposal

import merrules
from merrules.bundles.choose import choose
from merrules.bundles.inspection import validate
from merrules.studies import stowing
from merrules.studies.execution.executor import Execution
from merrules.studies.run import run

RATE = "parameters: {tax.share: {type: number, description: The tax, value: 0.1}}"
TAX = "from: {table: bills, party: driver, usd: tax.share * usd}"
BY_KM = "to: {table: trips, party: driver, share: km}"


@pytest.fixture
def tax(tmp_path, monkeypatch):
    """ANA's bills are 12.5, 13.5, ... and BO's 32.5, 33.5, ..."""
    tolls.start(tmp_path, monkeypatch)
    tolls.case(days=2)
    return levy(tmp_path, TAX, "to: STATE", name="tax", amends="TOLLS", head=RATE)


def test_a_bundles_own_procedure_is_charged_and_a_levy_solves_no_day_again(tax):
    result = merrules.trial("tolls", "case", with_=tax, bundles="own", out="out", workers=1)
    assert len(tolls.computed()) == 2
    expected = {"ANA": -2.6, "BO": -6.6, "STATE": 9.2}
    assert nets(result, "trial/") == expected
    for table in ("attribution", "impact_attribution"):
        shares = result[table].filter(pl.col("change_usd") != 0)
        assert set(shares["change"]) == {"levies/tax"}
        assert by(shares, "party", "change_usd") == expected
    # With no leave to run the bundle's Python, the folder is still explained.
    assert "0.1 * 33.5 → 3.35" in merrules.explain("out", "BO")
    assert "STATE: 9.20 USD" in merrules.explain("out", "tax")


def test_a_levy_and_a_change_to_what_it_is_charged_on_share_their_joint_effect(tax):
    # A fee of 25, not 5, adds 10 to each of the four bills, and so 4 to the tax.
    options = {"with_": tax, "set": {"tolls.fee": 25}, "bundles": "own", "workers": 1}
    shares = merrules.trial("tolls", "case", out="out", **options)["attribution"]
    assert by(shares.filter(party="STATE"), "change", "change_usd") == {
        "levies/tax": 11.2,
        "tolls.fee": 2,
    }


def test_a_levys_rate_can_be_swept(tax):
    vary = {"tax.share": [0, 0.1, 0.5]}
    swept = merrules.sweep("tolls", "case", with_=tax, vary=vary, bundles="own", workers=1)
    assert swept["sweep"].filter(party="BO")["usd"].to_list() == [-66, -72.6, -99]
    assert swept["sweep"].filter(party="STATE")["surplus_usd"].to_list()[-2:] == [9.2, 46]


def test_workers_resuming_and_tables_on_disk_change_nothing(tax, tmp_path, monkeypatch):
    tolls.case(days=5)
    file = levy(tmp_path, TAX, BY_KM, name="tax", amends="TOLLS", head=RATE)

    def study(out, execution):
        return run("tolls", "case", choose(None, file, {}, "own"), Path(out), "csv", execution)

    def interrupt(done, count, resumed):
        if done == 2:
            raise KeyboardInterrupt

    # ANA pays a tenth of 72.50, and gets back 60 km of 220 of a tenth of 245.
    assert nets(study("plain", Execution(workers=1))) == {"ANA": -0.57, "BO": 0.57}
    monkeypatch.setattr(stowing, "FEW_BYTES", 0)
    with pytest.raises(KeyboardInterrupt):
        study("out", Execution(workers=1, progress=interrupt))
    tolls.computed()
    study("out", Execution(workers=2))
    assert len(tolls.computed()) == 3
    assert tolls.contents("out") == tolls.contents("plain")


def test_a_misspelt_column_of_a_bundles_own_table_is_found_once_its_python_runs(tax, tmp_path):
    file = levy(tmp_path, TAX.replace("driver", "drivr"), "to: X", amends="TOLLS", head=RATE)
    (fault,) = validate([file], "own", run_python=True)
    assert fault.line == 9
    assert "Did you mean 'driver'?" in fault.message
    with pytest.raises(merrules.InputError, match="drivr"):
        charged("tolls", "case", file, bundles="own")


def test_verify_finds_a_levy_that_does_not_sum_to_zero(tmp_path):
    file = levy(tmp_path, "from: {table: obligations, party: agent, usd: withdrawal_mw}", "to: X")
    charged("predispatch", TWO_DAYS, file, out=tmp_path / "out")
    table = tmp_path / "out" / "levies.csv"
    table.write_text(table.read_text("utf-8").replace("X,410", "X,411"), "utf-8")
    failed = merrules.verify(tmp_path / "out", workers=1).filter(check="balance", passed=False)
    assert "Each levy sums to zero" in failed["message"].item()


STATED = [
    "table: obligations, party: agent, usd: {k} * owed_usd",
    "table: cleared, party: agent, usd: {k} * mw * (price - prices.price)",
    "table: schedule, party: buyer, usd: {k} * declared_mw / (1 + TOTAL(declared_mw))",
    "table: charges, party: branches.owner, usd: {k} * cvt_usd",
    "table: national, party: nodes.area, usd: {k} * demand_mw",
]
OTHERS = [
    "CRIE",
    "{table: obligations, party: agent, share: withdrawal_mw}",
    "{table: offers, party: nodes.area, share: mw * period}",
    "{table: branches, party: owner, share: x_pu}",
    "{table: owner_income, party: owner, share: ABS(total_usd)}",
    "{table: obligations, party: agent, share: 0}",
]


@pytest.mark.parametrize("seed", range(3))
def test_cash_sums_to_zero_under_random_levies_which_move_nothing_else(seed, tmp_path):
    draw, case, lines = random.Random(seed), invented.day(seed), ["levies:"]
    for k in range(6):
        one, other = draw.sample(["from", "to"], 2)
        stated = draw.choice(STATED).format(k=round(draw.uniform(-1, 1), 5))
        per = draw.choice(["month", "period"])
        lines.append(f"  l{k}: {{{one}: {{{stated}}}, {other}: {draw.choice(OTHERS)}, per: {per}}}")
    file = proposal(tmp_path, "\n".join(lines), "RMER-BASE")
    before, after = charged("market", case), charged("market", invented.shuffled(case, seed), file)
    cents = after["levies"].with_columns((pl.col("usd") * 100).round().cast(int))
    assert cents["usd"].abs().sum() > 0
    assert not cents.group_by("levy", "month").agg(pl.sum("usd"))["usd"].abs().sum()
    assert after["surplus"]["cash_usd"].sum() == pytest.approx(0, abs=1e-6)
    for table, column in (("positions", "usd"), ("surplus", "cash_usd")):
        old, new = (by(result[table], "party", column) for result in (before, after))
        expected = {party: old.get(party, 0) + nets(after).get(party, 0) for party in new}
        assert new == pytest.approx(expected, abs=1e-6)
    assert after["levies"].equals(charged("market", case, file)["levies"])

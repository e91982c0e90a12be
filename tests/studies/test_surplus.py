"""Surplus, by hand on one line, and its balances on seeded markets."""

import harsh
import numpy as np
import polars as pl
import pytest
from written import by, codes, tables

import merrules
from merrules import procedures

LINE = {
    "nodes": "node,area; G,GT; S,SV",
    "branches": "branch,from_node,to_node,x_pu,limit_mw,owner; L,G,S,0.1,100,T",
}
OFFERS = (
    "date,period,offer,agent,node,side,mw,price; 2025-06-02,0,CHEAP,GEN,G,injection,200,40;"
    "2025-06-02,0,DEAR,LOCAL,S,injection,200,90; 2025-06-02,0,LOAD,LOAD,S,withdrawal,150,120"
)


def auction():
    return tables(
        **LINE,
        transfer_limits="from_area,to_area,transfer_mw; GT,SV,100",
        auction="date,first_month,term; 2025-05-07,2025-06,monthly",
        requests="request,agent,injection_node,withdrawal_node,mw,bid_usd;"
        "R1,A,G,S,60,6000; R2,B,G,S,60,1200",
    )


def test_a_bidder_that_is_shut_out_is_no_winner():
    # In full B is marginal at 20 USD/MW. At half, A is, at 100, and B wins nothing.
    result = merrules.trial("auction", auction(), set={"capacity.transfer_share": 0.5})
    assert by(result["changes"], "party", "change_usd")["B"] == 800
    assert by(result["impacts"], "party", "change_usd") == {
        "(transmission owners)": 5000 - 2000,
        "A": -60 * (100 - 20),
        "B": 0,
    }
    assert by(result["area_impacts"], "area", "change_usd") == {"(region)": 3000, "SV": -4800}


def test_each_party_has_its_margin_and_the_owners_the_rent():
    surplus = merrules.run("predispatch", tables(**LINE, offers=OFFERS))["surplus"]
    assert surplus.select("party", "area", "cash_usd", "surplus_usd").rows() == [
        ("(transmission owners)", "(region)", 100 * (90 - 40), 5000),
        ("GEN", "GT", 4000, 0),
        ("LOAD", "SV", -150 * 90, 150 * (120 - 90)),
        ("LOCAL", "SV", 50 * 90, 0),
    ]


def test_a_stated_area_outweighs_the_nodes():
    case = tables(**LINE, offers=OFFERS, agents="agent,area; LOAD,GT")
    assert by(merrules.run("predispatch", case)["surplus"], "party", "area")["LOAD"] == "GT"


@pytest.mark.parametrize(
    ("columns", "cells", "buyer", "assumed"),
    [
        # With a value of 90 and a cost and a price of 40, all from the offers.
        ("", "", 30 * (90 - 40) - 30 * 50, 30 * (90 - 40)),
        (",value,cost,price", ",130,35,45", 30 * (130 - 45) - 30 * 50, 0),
    ],
)
def test_a_contract_is_worth_its_own_figures_or_else_the_offers(columns, cells, buyer, assumed):
    contracts = (
        f"date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw{columns};"
        f"2025-06-02,0,C,CNFFF,SELL,BUY,G,S,30{cells}"
    )
    surplus = merrules.run("predispatch", tables(**LINE, offers=OFFERS, contracts=contracts))
    rows = surplus["surplus"].filter(party="BUY")
    assert rows.select("surplus_usd", "assumed_usd").row(0) == (buyer, assumed)


@pytest.mark.parametrize("name", procedures.NAMES)
def test_cash_sums_to_zero_in_every_example(name, tmp_path):
    merrules.example(name, tmp_path / "case")
    cash = merrules.run(name, tmp_path / "case")["surplus"]["cash_usd"]
    assert round(cash.sum(), 2) == 0
    assert cash.abs().sum() > 0 or name == "equivalence"


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("name", ["predispatch", "market"])
def test_cash_sums_to_zero_in_harsh_markets(name, seed):
    assert round(merrules.run(name, harsh.day(seed, 2))["surplus"]["cash_usd"].sum(), 2) == 0


@pytest.mark.parametrize("seed", range(12))
def test_a_lower_limit_never_raises_total_surplus(seed):
    random, drawn = np.random.default_rng(seed), harsh.day(seed, 3)
    branches = drawn["branches"].drop("r_pu", "reverse_limit_mw").with_columns(limit_mw=40.0)
    offers = drawn["offers"].filter(pl.col("contract").is_null())
    case = {"nodes": drawn["nodes"], "branches": branches, "offers": offers}
    vary = {f"branches.limit_mw[branch={random.choice(branches['branch'])}]": [40, 9, 1, 0]}
    swept = merrules.sweep("predispatch", case, vary=vary, workers=1)["sweep_surplus"]
    totals = swept.group_by("point").agg(pl.col("surplus_usd").sum()).sort("point")["surplus_usd"]
    # Each party's worth is rounded to the cent.
    assert len(totals) == 4
    assert (totals.diff().drop_nulls() <= 0.01 * swept["party"].n_unique()).all()


def test_an_edit_and_other_data_are_each_a_change():
    wider = tables(branches="branch,from_node,to_node,x_pu,limit_mw; L,G,S,0.1,120")
    edit = "offers.price[agent=LOCAL]*=1.1"
    result = merrules.trial("predispatch", tables(**LINE, offers=OFFERS), data=[wider], edit=[edit])
    totals = result["impact_attribution"].group_by("change").agg(pl.col("change_usd").sum())
    # 20 MW more save 50 or 59 USD each, and the 9 USD rise falls on 50 or 30 MW.
    assert dict(totals.rows()) == {"--data branches": 20 * 54.5, edit: -9 * 40}


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("OFERTAS.Precio[Agente=LOCAL]*=1,1", "offers.price[agent=LOCAL]*=1.1"),
        ("Ofertas.precio[Período=0, side=Inyección]+=0,125", "offers.price[side=injection]+=0.125"),
        ("ofertas.precio[Peri\u0301odo=0,agente=LOCAL]=92,5", "offers.price[agent=LOCAL]=92.5"),
        ("branches.Límite MW*=112,5%", "branches.limit_mw=112.5"),
    ],
)
def test_an_edit_may_be_typed_as_a_table_is(typed, plain):
    case = tables(**LINE, offers=OFFERS)
    one, other = (merrules.run("predispatch", case, edit=edit) for edit in (typed, plain))
    assert one["surplus"].equals(other["surplus"])
    assert not one["surplus"].equals(merrules.run("predispatch", case)["surplus"])


def test_a_sweep_takes_a_column_as_an_edit_does(tmp_path):
    case, vary = tables(**LINE, offers=OFFERS), {"Ofertas.Precio[Agente=LOCAL]*": "1,1;1,2"}
    swept = merrules.sweep("predispatch", case, vary=vary, workers=1, out=tmp_path / "o")["sweep"]
    assert swept.filter(party="LOCAL")["usd"].to_list() == [50 * 99, 50 * 108]
    assert merrules.verify(tmp_path / "o", workers=1)["passed"].all()


@pytest.mark.parametrize(
    ("edit", "remedy"),
    [
        ("ofers.price*=2", "offers"),
        ("offers.prise*=2", "price"),
        ("offers.price[agent=LOCOL]*=2", "LOCAL"),
        ("offers.mw+=-500", "at least 0"),
        ("offers.mw=1,250", "ambiguous"),
        ("offers.mw*=1,2,3", "not a finite number"),
        ("offers.mw-=5", "write TABLE.COLUMN"),
        ("offers.mw[agent!=GEN]=5", "no column 'agent!'"),
        ("offers.node[agent=GEN]=Q", "'Q'"),
    ],
)
def test_a_bad_edit_is_refused_and_nothing_is_written(edit, remedy, tmp_path):
    with pytest.raises(merrules.InputError, match=remedy):
        merrules.trial(
            "predispatch", tables(**LINE, offers=OFFERS), edit=[edit], out=tmp_path / "o"
        )
    assert not list(tmp_path.iterdir())


def test_a_change_that_another_procedure_reads_is_not_no_effect():
    case = tables(**LINE, offers=OFFERS)
    result = merrules.trial("predispatch", case, set={"capacity.transfer_share": 0.8})
    assert "no_effect" not in codes(result)
    said = by(result["notices"], "code", "message")["read_elsewhere"]
    assert said.endswith("Auction of firm rights (auction), The whole market (market).")
    assert "capacity.transfer_share" not in said

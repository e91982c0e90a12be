"""A levy that is built from the form's lists, and the new hooks' formulas."""

import re

import pytest
from playwright.sync_api import expect
from workbench_forms import Desk, table, workbook
from workbench_pages import run, settled

# R1 wins 60 MW and R2 the other 40, at R2's bid of 10 USD for each MW: they pay 600 and 400 USD.
TENTH = {"payer": "awards:agent", "rate": "10%", "base": "payment_usd"}


@pytest.fixture(scope="module")
def auction(link, folder):
    return Desk.of(link, folder, workbook())


def levied(study):
    return {row["party"]: float(row["usd"]) for row in table(study, "trial/levies")}


@pytest.mark.usefixtures("small")
def test_a_levy_is_built_from_lists_that_follow_each_other(page, folder):
    page.select_option("[name=payer]", "awards:agent")
    settled(page)
    page.select_option("[name=base]", "payment_usd")
    settled(page)
    page.fill("[name=rate]", "10%")
    expect(page.locator("[data-place='levy:0']")).to_contain_text("Type the name of the party")
    page.fill("[name=party]", "CRIE")
    page.fill("[name=levy]", "Fee")
    words = "Fee: each agent in awards pays 10% × payment_usd to CRIE"
    expect(page.locator("#changes li")).to_have_text([words])
    page.reload()
    run(page)
    study = folder / "studies" / re.search(r"studies/(\d+)", page.url)[1]
    assert levied(study) == {"G1": -60, "G2": -40, "CRIE": 100}


def test_a_levy_is_shared_by_a_key(auction):
    """The 100 USD go back by the MW that were asked for, 60 and 80."""
    study = auction.run(TENTH | {"payee": "requests:agent", "key": "mw"})
    assert levied(study) == {"G1": -17.14, "G2": 17.14}


def test_a_levys_rate_can_be_a_range(auction):
    study = auction.run(TENTH | {"rate": "1%; 2%", "party": "CRIE"})
    received = [float(row["usd"]) for row in table(study, "sweep") if row["party"] == "CRIE"]
    assert received == [10, 20]


@pytest.mark.parametrize(
    ("more", "fault"),
    [
        ({"payer": ""}, "Choose who pays."),
        ({"base": "price"}, "Say how much"),
        ({"rate": "10"}, "10 would be 1000%."),
        ({"payee": "requests:agent"}, "Choose the key"),
        ({"payee": "requests:agent", "key": "mw", "per": "period"}, "Share it each month."),
    ],
)
def test_an_unfinished_levy_says_what_it_lacks(auction, more, fault):
    assert fault in auction.check(TENTH | {"party": "CRIE"} | more)["faults"]["levy:0"]


def test_a_levy_of_another_procedure_is_kept_and_left_out(auction):
    answer = auction.check({"payer": "obligations:agent", "rate": "1", "base": "withdrawal_mw"})
    assert (answer["changes"], list(answer["remarks"])) == ([], ["levy:0"])
    for kept in ("obligations:agent", "withdrawal_mw"):
        assert f"<option selected>{kept}<" in answer["parts"]["controls"]


def test_a_formula_says_who_goes_first(link, folder):
    """Both bid 10 USD for each MW. Served first, the larger gets its 80 MW of the 100."""
    requests = "request,agent,injection_node,withdrawal_node,mw,bid_usd "
    tied = Desk.of(link, folder, workbook(requests=requests + "R1,G1,A,B,60,600 R2,G2,A,B,80,800"))
    study = tied.run({"hook": "auction.priority", "formula": "-mw"})
    assert [float(row["mw"]) for row in table(study, "trial/awards")] == [20, 80]

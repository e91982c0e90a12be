"""Saved proposals as the options of an assessment."""

import re

import openpyxl
import pytest
from click.testing import CliRunner
from playwright.sync_api import expect
from workbench_forms import Desk, table, workbook
from workbench_pages import SHARE, download, fits_a_phone, in_spanish, run, settled
from workbench_server import ask, upload

from merrules.cli import main

VALUE = "value:capacity.transfer_share"
HALF, EIGHTY, RANGE, BLANK = ("a" * 12 + end for end in "1234")
QUICK = {"doubts": "none"}
DEARER = {"scenario": "1", "column@1": "requests.bid_usd", "operation@1": "*=", "amount@1": "2"}


@pytest.fixture(scope="module")
def desk(link, folder):
    desk = Desk.of(link, folder, workbook())
    desk.check({"proposal": HALF, VALUE: "50%", "title": "Half"})
    desk.check({"proposal": EIGHTY, VALUE: "80%"})
    desk.check({"proposal": RANGE, VALUE: "50%; 80%"})
    desk.check({"proposal": BLANK, "title": "Nothing"})
    return desk


def totals(study):
    rows = (row for row in table(study, "area_outcomes") if row["area"] == "(total)")
    return {(row["option"], row["scenario"]): float(row["change_usd"]) for row in rows}


def test_each_option_is_compared_in_each_scenario(desk, folder, monkeypatch):
    """R1 is worth 30 USD for each of its 60 MW, and R2 10 for each of its 40.

    At 80 MW, R2 loses 20 MW. At 50 MW it loses all 40, and R1 loses 10. Twice the bids, twice that.
    """
    form = {"option": [HALF, EIGHTY], "name@1": "Dear", "weight": "3", **DEARER, **QUICK}
    study = desk.run(form, "/assessment")
    assert totals(study) == {
        ("Half", "The case as it is"): -700,
        ("Half", "Dear"): -1400,
        ("Option 2", "The case as it is"): -200,
        ("Option 2", "Dear"): -400,
    }
    verdicts = [row for row in table(study, "verdicts") if row["area"] == "(total)"]
    assert [float(row["expected_usd"]) for row in verdicts] == [-875, -250]
    monkeypatch.chdir(folder)
    assert CliRunner().invoke(main, ["validate", f"orders/{study.name}/plan.yaml"]).exit_code == 0


@pytest.mark.parametrize(
    ("form", "place", "fault"),
    [
        ({"option": RANGE}, f"option:{RANGE}", "cannot have a range"),
        ({"option": BLANK}, f"option:{BLANK}", "changes nothing"),
        ({"option": HALF, "on": "2010-01-01"}, "on", "No rules for"),
        ({"option": HALF, "weight": "-1"}, "scenario", "out of bounds"),
        ({"option": HALF, "weight": "0"}, "scenario", "Every weight is 0"),
        ({"option": HALF, **DEARER, "amount@1": "1;2"}, "amount@1:0", "not a range"),
        ({"option": HALF, **DEARER, "where@1": "agent=G9"}, "amount@1:0", "matches no row"),
    ],
)
def test_what_cannot_be_assessed_is_a_fault_in_its_place(desk, form, place, fault):
    faults = desk.check(form, "/assessment/check")["faults"]
    assert list(faults) == [place]
    assert fault in faults[place]
    assert "/studies/" not in desk.send("/assessment", form)[1]


def test_an_assessment_needs_an_option(desk):
    assert "Tick the proposals" in ask(desk.link, desk.send("/assessment", {})[1])[1]


def test_an_uploaded_bundle_is_an_option_and_a_study_reopens_its_options(link, folder):
    desk = Desk.of(link, folder, workbook())
    bundle = "format: 1\nid: MINE\ntitle: Mine\nstatus: proposal\namends: CRIE-46-2015\n"
    bundle += "parameters: {capacity.transfer_share: {value: 0.8}}"
    upload(link, "mine.yaml", bundle, f"{desk.address}/files")
    desk.check({"proposal": HALF, "amendment": "MINE", "title": "Uploaded"})
    study = desk.run({"option": HALF, **QUICK}, "/assessment")
    assert list(totals(study).values()) == [-200]
    desk.send(f"/proposals/{HALF}/delete", {})
    page = ask(link, ask(link, f"{desk.address}?study={study.name}")[1])[1]
    assert re.search(r"checked>\s*<span>Uploaded", page)


@pytest.mark.parametrize("path", ["", "/save", "/check"])
def test_every_route_needs_the_key_the_host_and_the_origin(desk, path):
    path, form = f"/assessment{path}", {"option": HALF}
    assert desk.send(path, form, Origin="http://example.invalid")[0] == 403
    assert desk.send(path, form, Host="example.invalid")[0] == 403
    assert desk.without_the_key().send(path, form)[0] == 403


@in_spanish
@pytest.mark.usefixtures("small")
def test_from_two_proposals_to_a_downloaded_assessment(page, tmp_path):
    page.fill(SHARE, "0,5")
    page.fill("[name=title]", "La mitad")
    page.get_by_role("button", name="Nueva", exact=True).click()
    expect(page.locator("[name=title]")).to_have_value("")
    page.wait_for_load_state()
    page.fill(SHARE, "80%")
    settled(page)
    with page.expect_navigation():
        page.click("#assess")
    for option in page.locator("[name=option]").all():
        option.check()
    page.select_option("[name=doubts]", "none")
    page.click("#another-scenario")
    page.fill("[name^='name@']", "Año caro")
    page.select_option("[data-column]", "requests.bid_usd")
    page.fill("[name^='amount@']", "+100%")
    page.reload()
    expect(page.locator("#scenarios")).to_contain_text(
        "Año caro (50%): solicitudes · oferta_usd × 2"
    )
    assert fits_a_phone(page)
    run(page)
    report = download(page, "El informe", tmp_path).read_text("utf-8")
    assert all(words in report for words in ("La mitad", "Año caro", "100% → 80%"))
    book = openpyxl.load_workbook(download(page, "El libro", tmp_path))
    assert any(-1400 in row for sheet in book for row in sheet.values)

"""A case is the list of tables that its page shows, and the analyst can change each of them."""

import contextlib
import csv
import re
import shlex

import eor_samples
import network_samples
import openpyxl
import pytest
from click.testing import CliRunner
from playwright.sync_api import expect
from workbench_pages import MARKUP, SHARE, download, fits_a_phone, in_spanish, run, upload
from workbench_server import filled_template, small_auction

import merrules
from merrules.cli import main

HEADER = "request,agent,injection_node,withdrawal_node,mw,bid_usd"


def requests(file, mw=30, header=HEADER):
    file.write_text(f"{header}\nR9,G9,A,B,{mw},900\n", "utf-8")
    return file


def without(file, *sheets):
    book = openpyxl.load_workbook(small_auction(file))
    for sheet in sheets:
        book.remove(book[sheet])
    book.save(file)
    return file


def press(within, name, role="button"):
    with getattr(within, "page", within).expect_navigation():
        within.get_by_role(role, name=name).first.click()


def row(page, table):
    return page.locator(f"#found [data-table={table}]")


def is_ready(page):
    return "done" in page.get_attribute("#readiness", "class")


def study_of(page, folder):
    return folder / "studies" / re.search(r"/studies/(\d+)", page.url)[1]


def awards(page, folder):
    """Run the case with no change, and come back to it. The line takes 100 MW."""
    case = page.url
    run(page)
    with (study_of(page, folder) / "awards.csv").open(encoding="utf-8") as file:
        found = {each["request"]: float(each["mw"]) for each in csv.DictReader(file)}
    page.goto(case)
    return found


def test_a_template_with_only_its_required_cells_gives_awards(page, folder, tmp_path):
    whole = small_auction(tmp_path / "whole.xlsx")
    upload(page, filled_template(tmp_path / "t.xlsx", whole, "nodes branches auction requests"))
    expect(page.locator("#not-given")).to_contain_text("agents")
    assert awards(page, folder) == {"R1": 60, "R2": 80}


@pytest.mark.usefixtures("small")
def test_a_workbook_saved_under_a_new_name_can_stand_alone(page, folder, tmp_path):
    upload(page, without(tmp_path / "no limit.xlsx", "transfer_limits"))
    assert not page.locator("#run").count()
    expect(page.locator(".rivalry")).to_contain_text("These go with it: transfer_limits")
    assert fits_a_phone(page)
    press(page, "Use “no limit.xlsx” alone")
    assert awards(page, folder) == {"R1": 60, "R2": 80}


@pytest.mark.usefixtures("small")
def test_a_workbook_dropped_again_after_a_newer_csv_is_a_choice(page, folder, tmp_path):
    upload(page, requests(tmp_path / "requests.csv"))
    press(page, "Use “requests.csv”")
    upload(page, tmp_path / "small.xlsx")
    assert not is_ready(page)
    press(page, "Use “requests.csv”")
    assert awards(page, folder) == {"R9": 30}


def test_two_long_names_that_begin_alike_are_two_files(page, tmp_path):
    names = [f"{'Solicitudes de la subasta mensual ' * 2}{k}{' final' * 5}.csv" for k in (1, 2)]
    for name in names:
        upload(page, requests(tmp_path / name))
    expect(page.locator(".files a")).to_have_text(names)


@in_spanish
@pytest.mark.parametrize("name", ["Solicitudes marzo 2025.csv", "Solicitudes (1).csv"])
def test_a_file_is_known_by_its_columns(page, folder, tmp_path, name):
    upload(page, without(tmp_path / "red.xlsx", "requests"), requests(tmp_path / name))
    expect(row(page, "requests")).to_contain_text(f"{name} Reconocida por sus columnas")
    assert awards(page, folder) == {"R9": 30}


def test_the_user_says_what_an_unknown_file_is_and_that_outlasts_its_mending(page, tmp_path):
    file = requests(tmp_path / "marzo.csv", header=HEADER.replace("mw", "size"))
    upload(page, without(tmp_path / "red.xlsx", "requests"), file)
    assert not is_ready(page)
    page.select_option(".doubt select", "requests")
    press(page, "Use it")
    expect(page.locator(".faults")).to_contain_text("'mw' is missing")
    upload(page, requests(file))
    assert is_ready(page)


def test_the_user_corrects_a_table_that_was_known_by_its_columns(page, tmp_path):
    (tmp_path / "list.csv").write_text("agent,authorised\nG1,no\n", "utf-8")
    upload(page, small_auction(tmp_path / "a.xlsx"), tmp_path / "list.csv")
    press(row(page, "agents"), "View", "link")
    expect(page.locator(".cells tbody tr")).to_have_text(["2G1no"])
    page.select_option("[name=table]", "defaults")
    press(page, "Use it")
    expect(row(page, "defaults")).to_contain_text("list.csv")
    assert not row(page, "agents").count()


def test_a_network_alone_asks_what_to_compute(page, tmp_path):
    (tmp_path / "grid.raw").write_text(network_samples.raw(), "utf-8")
    upload(page, tmp_path / "grid.raw")
    expect(page.locator("#found tbody th")).to_have_text(["nodes", "branches"])
    assert not page.locator("#missing").count()
    press(page.locator("#what"), "Regional predispatch")
    expect(page.locator("#missing")).to_contain_text("The table offers is missing")


@pytest.mark.usefixtures("small")
def test_a_table_is_downloaded_replaced_removed_and_brought_back(page, folder, tmp_path):
    expect(row(page, "requests").locator(".count")).to_have_text("2")
    with page.expect_download() as started:
        row(page, "requests").get_by_role("link", name="Download").click()
    started.value.save_as(file := tmp_path / started.value.suggested_filename)
    book = openpyxl.load_workbook(file)
    assert [cell.value for cell in book["requests"]["E"]] == ["mw", 60, 80]
    book["requests"]["E2"] = 50
    book.save(file)
    with page.expect_navigation():
        row(page, "requests").locator("[type=file]").set_input_files(file)
    press(row(page, "transfer_limits"), "Remove")
    upload(page, requests(tmp_path / "agents.csv", header="agent,authorised"))
    press(page, "Remove agents.csv")
    run(page)
    assert merrules.verify(study := study_of(page, folder))["passed"].all()
    command = shlex.split(page.inner_text("#command"))

    page.locator("#study a").first.click()
    page.click("#spare summary")
    press(page.locator(".spare", has_text="transfer_limits").last, "Use it")
    press(page, "Remove requests.xlsx")
    assert "R2,2016-04,G2,80" in (study / "awards.csv").read_text("utf-8")
    with contextlib.chdir(folder):  # Its command still reads what it read then.
        assert CliRunner().invoke(main, command[1:]).exit_code == 0
    again = folder / command[-1] / "awards.csv"
    assert again.read_bytes() == (study / "awards.csv").read_bytes()


@pytest.mark.usefixtures("small")
def test_the_wrong_file_replaces_nothing(page, tmp_path):
    with page.expect_navigation():
        row(page, "nodes").locator("[type=file]").set_input_files(requests(tmp_path / "x.csv"))
    expect(page.locator(".faults")).to_contain_text("nothing was replaced")
    page.go_back()
    expect(page.locator(".files a")).to_have_text(["small.xlsx"])


@pytest.mark.usefixtures("small")
def test_a_case_is_listed_before_it_is_run_and_is_renamed_and_deleted(page, link, folder, tmp_path):
    case = folder / "cases" / re.search(r"/cases/(\d+)", page.url)[1]
    press(page, "Rename", "link")
    page.fill("[name=name]", MARKUP)
    press(page, "Rename")
    page.goto(link)
    press(page.locator("#cases"), MARKUP, "link")
    run(page)
    study = page.url
    press(page, MARKUP, "link")
    for answer, role, stays in (("No, keep it", "link", True), ("Yes, delete it", "button", False)):
        press(page.locator(".heading"), "Delete", "link")
        assert not page.locator("main img").count()
        press(page, answer, role)
        assert case.exists() == stays

    page.goto(study)
    assert download(page, "The report", tmp_path).stat().st_size
    press(page, "Rename", "link")
    page.fill("[name=name]", "For the board")
    press(page, "Rename")
    results = study_of(page, folder)
    press(page, "Delete", "link")
    expect(page.locator("h1")).to_contain_text("For the board")
    press(page, "Yes, delete it")
    assert not results.exists()
    expect(page.locator("#studies")).not_to_contain_text("For the board")


def test_what_eors_zip_lacks_shrinks_as_it_is_supplied(page, tmp_path):
    offers = [eor_samples.offer(1, "1GA", "i", 40, 30), eor_samples.offer(2, "2DA", "r", 90, 20)]
    upload(page, eor_samples.publication(tmp_path, {1: eor_samples.workbook([], offers)}))
    expect(row(page, "offers")).to_contain_text("EOR's files")
    expect(page.locator("#missing")).to_contain_text("branches")
    expect(page.locator("#to-supply")).to_contain_text("guarantees")
    (tmp_path / "grid.m").write_text(network_samples.matpower((1, 2, 0.1, 0, 0, 1)), "utf-8")
    (tmp_path / "guarantees.csv").write_text("agent,available_usd\n2DA,9000\n", "utf-8")
    upload(page, tmp_path / "grid.m", tmp_path / "guarantees.csv")
    assert not re.search(r"guarantees|network|cannot run|\.csv", page.inner_text("#to-supply"))
    run(page)


@pytest.mark.parametrize("name", ["GUA20250415.xlsx", "GUA20250415.xml"])
def test_eors_declaration_is_read_once_its_meters_have_nodes(page, tmp_path, name):
    eor_samples.declaration(tmp_path / name, [eor_samples.declared("1GA", "2DA", "CNFFF", 10)])
    upload(page, tmp_path / name)
    expect(page.locator("#to-supply")).to_contain_text("metering points")
    assert "--" not in page.inner_text("#data")
    pending = download(page.locator("#to-supply"), "Download", tmp_path)
    assert "1GA" in pending.read_text("utf-8")
    (tmp_path / "puntos.csv").write_text("medidor;nodo\nM1GA;1\nM2DA;2\n", "utf-8")
    upload(page, tmp_path / "puntos.csv")
    expect(row(page, "contracts").locator(".count")).to_have_text("1")
    expect(page.locator("#to-supply")).not_to_contain_text("metering points")


def test_a_zip_of_ones_own_files_is_unpacked(page, tmp_path):
    members = {
        "caso/red.xlsx": without(tmp_path / "red.xlsx", "requests").read_bytes(),
        "caso/datos/marzo.csv": requests(tmp_path / "r.csv").read_bytes(),
        "caso/carta.pdf": b"%PDF",
    }
    (tmp_path / "caso.zip").write_bytes(eor_samples.zipped(members))
    upload(page, tmp_path / "caso.zip")
    expect(page.locator(".files a")).to_have_text(["marzo.csv", "red.xlsx"])
    assert is_ready(page)


def test_an_xls_is_told_how_to_be_saved(page, tmp_path):
    (tmp_path / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0")
    upload(page, tmp_path / "old.xls")
    expect(page.locator(".faults")).to_contain_text("Save As and Excel Workbook (.xlsx)")


def test_the_same_file_can_be_chosen_again_after_going_back(page, tmp_path):
    def choose(mw):
        with page.expect_file_chooser() as chooser:
            page.click(".drop strong")
        assert page.input_value("[name=files]") == ""  # Or the browser would see no change.
        with page.expect_navigation():
            chooser.value.set_files(small_auction(tmp_path / "a.xlsx", mw=mw))

    choose("many")
    assert not is_ready(page)
    page.go_back()
    choose(80)
    assert is_ready(page)


def test_the_same_change_on_two_workbooks_can_be_told_apart(page, link, tmp_path):
    for name, mw in (("enero.xlsx", 80), ("febrero.xlsx", 20)):
        upload(page, small_auction(tmp_path / name, mw=mw))
        page.fill(SHARE, "0.5")
        run(page)
        conclusion = " ".join(page.text_content(".lead").split())
        page.goto(link)
        for words in (name, "2016-03-15", conclusion[:100]):
            expect(page.locator("#studies li").first).to_contain_text(words)
    assert fits_a_phone(page)

"""The form on a case's page, in a real browser."""

import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner
from playwright.sync_api import expect
from workbench_pages import SHARE, choose_date, in_spanish, run, settled

from merrules.cli import main


@pytest.mark.usefixtures("small")
def test_the_page_follows_the_date_as_it_is_typed_and_that_date_is_run(page):
    applying = page.locator(".timeline .applies strong")
    assert "CRIE-08-2025" not in applying.all_inner_texts()
    page.fill(SHARE, "0.7")
    choose_date(page, "2010-01-01")
    expect(page.locator("[data-place=on]")).to_contain_text("Choose such a date.")
    assert not applying.count()
    choose_date(page, "2025-06-02")
    assert {"CRIE-46-2015", "CRIE-08-2025"} <= set(applying.all_inner_texts())
    expect(page.locator("#under")).to_contain_text("2025-06-02")
    expect(page.locator("#on")).to_be_focused()
    run(page)
    assert "--on 2025-06-02" in page.inner_text("#command")
    assert "100% → 70%" in page.inner_text(".report")


@in_spanish
@pytest.mark.usefixtures("small")
def test_the_rules_of_a_date_open_as_their_page(page):
    choose_date(page, "2015-12-15")
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Leer las reglas de 2015-12-15").click()
    expect(opened.value.locator("tr", has_text="capacity.transfer_share")).to_contain_text("80%")


@pytest.mark.usefixtures("small")
def test_only_where_offers_the_values_of_the_table(page):
    page.select_option("[name=column]", "requests.mw")
    expect(page.locator("datalist option", has_text="agent=")).to_have_text(
        ["agent=G1", "agent=G2"]
    )
    assert page.locator("[name=where]").evaluate("field => field.list.options.length") > 2


@pytest.mark.usefixtures("small")
def test_rows_are_added_and_taken_out_with_what_the_others_hold(page):
    page.select_option("[name=column]", "requests.mw")
    page.fill("[name=amount]", "2")
    page.get_by_role("button", name="Another change to the data").click()
    page.select_option("[id='column:1']", "requests.bid_usd")
    page.fill("[id='amount:1']", "3")
    expect(page.locator("#changes li")).to_have_count(2)
    page.locator(".repeat", has=page.locator("[id='amount:0']")).locator("[data-remove]").click()
    expect(page.locator("#changes li")).to_have_text(["requests · bid_usd × 3"])
    expect(page.locator("[name=amount]")).to_have_value("3")


@pytest.mark.usefixtures("small")
def test_a_double_click_starts_one_study(page, folder):
    earlier = set(folder.glob("orders/*"))
    page.fill(SHARE, "0.7")
    settled(page)
    page.locator("#run").click(click_count=2, delay=60, no_wait_after=True)
    page.wait_for_selector(".report")
    assert len(set(folder.glob("orders/*")) - earlier) == 1


@pytest.mark.usefixtures("small")
def test_another_date_with_no_rules_is_refused_as_it_is_typed(page):
    page.fill("#versus", "2010-01-01")
    expect(page.locator("[data-place=versus]")).to_contain_text("No rules for auction")


@pytest.mark.usefixtures("small")
def test_a_parameter_is_told_in_words_and_checked_as_it_is_typed(page):
    field = page.locator(".field", has=page.locator(SHARE))
    for words in ("transfer capacity", "CRIE-46-2015 3.1.2(b)", "at least 0 and at most 1"):
        expect(field).to_contain_text(words)
    assumed = page.locator(".field", has_text="auction.least_outage_hours")
    expect(assumed).to_contain_text(re.compile(r"Assumed\s+24 h"))
    page.fill(SHARE, "80")
    expect(field.locator(".fault")).to_contain_text("out of bounds")
    page.fill(SHARE, "80%")
    expect(page.locator("#changes")).to_contain_text("100% → 80%")
    expect(field.locator(".fault")).to_be_empty()


@pytest.mark.usefixtures("small")
def test_every_kind_of_change_makes_one_study_that_its_command_repeats(page, folder, monkeypatch):
    rules = page.locator("[id='rules:auction.admission']")
    rules.locator("summary").click()
    first, second, *_, last = rules.locator("code").all_inner_texts()
    rules.locator(f"[type=checkbox][value={last}]").uncheck()
    page.get_by_label(f"Move {second} up").click()
    page.get_by_label("A least guarantee", exact=True).check()
    page.select_option("[name=hook]", "auction.capacity")
    page.fill("[name=formula]", "MIN(previus, 150)")
    expect(page.locator("[data-place='formula:0']")).to_contain_text("previous")
    page.fill("[name=formula]", "=MIN(previous, 150)")
    page.select_option("[name=column]", "requests.bid_usd")
    page.fill("[name=where]", "agnet=G2")
    page.fill("[name=amount]", "0,9")
    expect(page.locator("[data-place='amount:0']")).to_contain_text("no column 'agnet'")
    page.fill("[name=where]", "agent=G2")
    expect(page.locator("#changes li")).to_have_count(5)
    expect(page.locator("#changes")).to_contain_text("rule “bid below the minimum price”")
    expect(page.locator("#changes")).to_contain_text("kind of request not allowed, late filing")
    run(page)

    number = page.url.partition("#")[0].rpartition("/")[2]
    proposal = (folder / "orders" / number / "proposal.yaml").read_text("utf-8")
    for words in (f"drop: {last}", f"- {second}\n    - {first}", "floor_usd", "MIN(previous, 150)"):
        assert words in proposal
    assert "bid_usd" not in proposal  # It makes no change to the data, so its title names none.
    command = shlex.split(page.inner_text("#command"))
    assert "requests.bid_usd[agent=G2]*=0.9" in command
    monkeypatch.chdir(folder)
    assert CliRunner().invoke(main, command[1:]).exit_code == 0
    again, shown = (Path(out, "impacts.csv") for out in (command[-1], f"studies/{number}"))
    assert again.read_bytes() == shown.read_bytes()

    page.get_by_role("link", name="Change it and run again").click()
    expect(page.locator("#changes li")).to_have_count(5)


@pytest.mark.usefixtures("small")
def test_a_range_gives_the_chart_of_a_sweep(page):
    page.fill(SHARE, "0,8:1:0,1")
    expect(page.locator("#run")).to_have_text("Run the sweep")
    run(page)
    assert page.locator(".report svg .series").count()
    assert "capacity.transfer_share=0.8:1:0.1" in page.inner_text("#command")

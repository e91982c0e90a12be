"""The form on a case's page, in a real browser."""

import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner
from playwright.sync_api import expect
from workbench_pages import SHARE, example, run

from merrules.cli import main


@pytest.mark.usefixtures("small")
def test_a_date_shows_the_regulations_that_apply(page):
    applying = page.locator(".timeline .applies strong")
    assert "CRIE-08-2025" not in applying.all_inner_texts()
    expect(page.locator(".timeline")).to_contain_text("CRIE-08-2025")
    page.fill("#date [name=on]", "2025-06-02")
    with page.expect_navigation():
        page.get_by_role("button", name="Apply").click()
    assert {"CRIE-46-2015", "CRIE-08-2025"} <= set(applying.all_inner_texts())


@pytest.mark.usefixtures("small")
def test_the_date_on_the_screen_is_the_one_that_is_run(page):
    page.fill(SHARE, "0.7")
    page.fill("#date [name=on]", "2010-01-01")
    expect(page.locator("[data-place=all]")).to_contain_text("Choose such a date.")
    page.fill("#date [name=on]", "2025-06-02")
    run(page)
    assert "--on 2025-06-02" in page.inner_text("#command")


def test_another_date_procedure_or_language_keeps_the_proposal_and_adds_nothing(page):
    example(page, "market")
    page.locator(SHARE).evaluate("field => field.closest('details').open = true")
    page.fill(SHARE, "0.7")
    # The first has no rules. The second has other reductions, in another order.
    for day in ("2010-01-01", "2020-06-02"):
        page.fill("#date [name=on]", day)
        with page.expect_navigation():
            page.get_by_role("button", name="Apply").click()
    page.select_option("#date [name=procedure]", "auction")
    with page.expect_navigation():
        page.get_by_role("link", name="Español").click()
    expect(page.locator("h1")).to_have_text("Subasta de Derechos Firmes")
    expect(page.locator("#date [name=on]")).to_have_value("2020-06-02")
    expect(page.locator("#changes li")).to_have_text([re.compile("100% → 70%")])


@pytest.mark.usefixtures("small")
@pytest.mark.parametrize(
    ("where", "operation", "amount", "fault"),
    [
        ("agent=NOBODY", "*=", "2", "it matches no row"),
        ("", "*=", "-1", "row 2, column mw: -60"),
        ("", "+=", "10%", "a percentage cannot be added"),
    ],
)
def test_a_change_to_the_data_is_tried_as_it_is_typed(page, where, operation, amount, fault):
    page.select_option("[name=column]", "requests.mw")
    page.fill("[name=where]", where)
    page.select_option("[name=operation]", operation)
    page.fill("[name=amount]", amount)
    expect(page.locator("[data-place='amount:0']")).to_have_text(re.compile(f"^{fault}"))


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

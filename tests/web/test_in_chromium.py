"""What an analyst does and sees, in a real browser."""

import os
import re
import shlex
from pathlib import Path

import eor_samples
import network_samples
import openpyxl
import pytest
from click.testing import CliRunner
from playwright.sync_api import expect
from workbench_server import CHROMIUM, chromium, serving, small_auction

import merrules
from merrules.cli import main

SHARE = "[name='value:capacity.transfer_share']"
PATIENCE_MS = 60_000
MARKUP = "<img src=x onerror=alert(1)>{{7*7}}"

expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("workbench")


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed.")
    with chromium() as started:
        yield started


@pytest.fixture(scope="module")
def link(browser, folder):
    with serving(folder) as (address, _):
        yield address


@pytest.fixture
def page(browser, link, request):
    """The first page. No script may fail, and nothing may be asked of another address."""
    context = browser.new_context(locale=getattr(request, "param", "en-GB"))
    context.set_default_timeout(PATIENCE_MS)
    page, wrong = context.new_page(), []
    page.on("pageerror", wrong.append)
    page.on("request", lambda r: r.url.startswith((link, "data:")) or wrong.append(r.url))
    page.goto(link)
    yield page
    context.close()
    assert wrong == []


@pytest.fixture
def small(page, tmp_path):
    upload(page, small_auction(tmp_path / "small.xlsx"))


in_spanish = pytest.mark.parametrize("page", ["es-GT"], indirect=True)


def example(page, procedure):
    page.click(f"button[value={procedure}]")
    page.wait_for_selector("#change")
    page.wait_for_load_state()


def upload(page, *files):
    with page.expect_navigation():
        page.set_input_files("[name=files]", files)


def run(page):
    page.click("#run")
    page.wait_for_selector(".report, .faults, #marked:visible")
    page.wait_for_load_state()
    assert page.locator(".report").count(), page.inner_text("main")


def download(page, name, folder):
    with page.expect_download() as started:
        page.get_by_role("link", name=name).click()
    started.value.save_as(file := folder / started.value.suggested_filename)
    return file


def workbook_with(file, lang, sheet, **cells):
    book = openpyxl.load_workbook(merrules.example("auction", file, lang=lang))
    for place, value in cells.items():
        book[sheet][place] = value
    book.save(file)
    return file


def fits_a_phone(page):
    page.set_viewport_size({"width": 390, "height": 800})
    width = page.evaluate("document.documentElement.scrollWidth")
    page.set_viewport_size({"width": 1280, "height": 800})
    return width <= 390


@in_spanish
def test_from_a_workbook_with_two_mistakes_to_a_spanish_report(page, tmp_path):
    assert fits_a_phone(page)
    file = workbook_with(tmp_path / "subasta.xlsx", "es", "solicitudes", E3="cien", C5="9999")
    upload(page, file)
    faults = [row.split("\t") for row in page.locator(".faults tbody tr").all_inner_texts()]
    assert [fault[:4] for fault in faults] == [
        ["subasta.xlsx", "solicitudes", "3", "potencia_mw"],
        ["subasta.xlsx", "solicitudes", "5", "nodo_inyeccion"],
    ]
    assert "no es un número" in faults[0][4]
    assert "no está en nodos" in faults[1][4]
    assert not page.locator("#run").count()
    assert fits_a_phone(page)

    file.unlink()
    upload(page, merrules.example("auction", file, lang="es"))
    page.fill(SHARE, "0,8")
    expect(page.locator("#run")).to_have_text("Ejecutar el ensayo")
    assert fits_a_phone(page)
    run(page)
    assert fits_a_phone(page)

    report = download(page, "El informe", tmp_path).read_text("utf-8")
    assert '<html lang="es"' in report
    assert "100% → 80%" in report
    book = openpyxl.load_workbook(download(page, "El libro", tmp_path))
    conclusion = page.text_content(".lead")
    assert any(conclusion in row for row in book.worksheets[0].values)
    proposal = download(page, "La propuesta", tmp_path)
    assert CliRunner().invoke(main, ["validate", str(proposal)]).exit_code == 0


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("grid.raw", network_samples.raw()),
        ("grid.m", network_samples.matpower((1, 2, 0.1, 0, 0, 1))),
    ],
    ids=["raw", "m"],
)
def test_a_network_file_gives_its_tables_and_the_rest_are_missing(page, tmp_path, name, text):
    (tmp_path / name).write_text(text, "utf-8")
    upload(page, tmp_path / name)
    expect(page.locator("#found summary")).to_contain_text("nodes, branches")
    expect(page.locator("#missing")).to_contain_text("is missing")


def test_csv_files_can_be_dropped_anywhere_on_the_page(page, tmp_path):
    case = merrules.example("deviations", tmp_path / "case")
    files = {file.name: file.read_text("utf-8") for file in case.glob("*.csv")}
    drop = """files => {
        const dataTransfer = new DataTransfer();
        for (const name in files) dataTransfer.items.add(new File([files[name]], name));
        document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
    }"""
    page.evaluate(drop, files)
    expect(page.locator("#data .tag")).to_have_text("Ready")
    assert page.input_value("select[name=procedure]") == "deviations"
    run(page)


def test_eors_zip_is_imported_and_runs_once_it_has_a_network(page, tmp_path):
    offers = [eor_samples.offer(1, "1GA", "i", 40, 30), eor_samples.offer(2, "2DA", "r", 90, 20)]
    upload(page, eor_samples.publication(tmp_path, {1: eor_samples.workbook([], offers)}))
    expect(page.locator("#found summary")).to_contain_text("offers")
    expect(page.locator("#missing")).to_contain_text("branches")
    (tmp_path / "grid.m").write_text(network_samples.matpower((1, 2, 0.1, 0, 0, 1)), "utf-8")
    upload(page, tmp_path / "grid.m")
    assert page.input_value("select[name=procedure]") == "predispatch"
    run(page)


def test_an_upload_over_the_limit_is_refused_before_it_is_sent(page, link, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(200_000_001)
    page.set_input_files("[name=files]", tmp_path / "huge.csv")
    expect(page.locator(".drop .fault")).to_contain_text("limit of 200 MB")
    assert page.url == link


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
def test_a_file_that_is_edited_in_place_is_checked_again(page, folder):
    number = page.url.rpartition("/")[2]
    small_auction(folder / "cases" / number / "files" / "small.xlsx", mw="many")
    page.reload()
    expect(page.locator("#data .faults")).to_contain_text("'many' is not a number")


@pytest.mark.usefixtures("small")
def test_on_a_phone_a_bars_figure_is_on_the_screen(page):
    page.fill(SHARE, "0.7")
    run(page)
    page.set_viewport_size({"width": 390, "height": 800})
    boxes = [each.bounding_box() for each in page.locator(".report svg:visible .figure").all()]
    assert boxes
    assert max(box["x"] + box["width"] for box in boxes) <= 390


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


def explained(page, link):
    link.first.click()
    page.wait_for_selector(".explanation .step")
    told = page.inner_text(".explanation")
    page.go_back()
    return told


@pytest.mark.usefixtures("small")
def test_a_country_a_party_and_a_request_lead_to_their_explanations(page):
    page.fill(SHARE, "0.5")
    run(page)
    on_the_map = page.locator(".report svg:has(.land) a", has_text="El Salvador")
    assert "The surplus of El Salvador" in explained(page, on_the_map)
    for name in ("G1", "Request R2"):
        assert name in explained(page, page.locator(".report td a", has_text=name))


def test_the_whole_market_explains_a_contract(page):
    example(page, "market")
    page.fill(SHARE, "0.5")
    run(page)
    assert "Contract" in explained(page, page.locator(".report td a", has_text="Contract "))


@pytest.mark.usefixtures("small")
def test_a_range_gives_the_chart_of_a_sweep(page):
    page.fill(SHARE, "0,8:1:0,1")
    expect(page.locator("#run")).to_have_text("Run the sweep")
    run(page)
    assert page.locator(".report svg .series").count()
    assert "capacity.transfer_share=0.8:1:0.1" in page.inner_text("#command")


@pytest.mark.usefixtures("small")
def test_a_long_study_shows_its_progress_and_can_be_cancelled(page):
    page.fill(SHARE, "0.5:1:0.005")
    page.click("#run")
    expect(page.locator("progress")).to_have_attribute("max", re.compile(r"\d+"))
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#state")).to_have_text("Cancelled")
    page.get_by_role("link", name="Change it and run again").click()
    page.fill(SHARE, "0.9")
    run(page)


def test_what_users_write_stays_text(page, link, tmp_path):
    upload(page, small_auction(tmp_path / "a.xlsx", mw=MARKUP))
    expect(page.locator(".faults")).to_contain_text("<img src=x")
    upload(page, small_auction(tmp_path / "a.xlsx", request=MARKUP))
    page.fill(SHARE, "0.8")
    page.fill("[name=title]", MARKUP)
    run(page)
    assert page.inner_text("h1") == MARKUP
    assert not page.locator("main img").count()
    page.locator(".report td a", has_text=MARKUP).first.click()
    expect(page.locator(".explanation h1")).to_have_text(MARKUP)
    assert not page.locator("main img").count()
    page.goto(link)
    expect(page.locator("#studies a").first).to_have_text(MARKUP)


def tab_to(page, selector):
    page.wait_for_selector(selector, state="attached")
    page.wait_for_load_state()
    for _ in range(150):
        page.keyboard.press("Tab")
        if page.evaluate("selector => document.activeElement.matches(selector)", selector):
            return
    pytest.fail(f"Tab does not reach {selector}.")


def test_the_keyboard_alone_is_enough(page):
    tab_to(page, "[name=files]")
    tab_to(page, "button[value=auction]")
    page.keyboard.press("Enter")
    tab_to(page, SHARE)
    unnamed = """[...document.querySelectorAll("input:not([type=hidden]), select")]
        .filter(control => !control.labels.length).map(control => control.name)"""
    assert page.evaluate(unnamed) == []
    page.keyboard.type("0.8\n")
    tab_to(page, "a[href$='report.html']")
    with page.expect_download():
        page.keyboard.press("Enter")
    tab_to(page, "#subject")
    page.keyboard.type("DF-02\n")
    expect(page.locator(".explanation h1")).to_have_text("DF-02")


@in_spanish
def test_the_language_follows_the_browser_until_it_is_switched(page, link):
    expect(page.locator("html")).to_have_attribute("lang", "es")
    with page.expect_download() as started:
        page.get_by_role("button", name="Descargar").click()
    assert started.value.suggested_filename == "plantilla.xlsx"
    with page.expect_navigation():
        page.get_by_role("link", name="English").click()
    page.goto(link)
    expect(page.locator("html")).to_have_attribute("lang", "en")

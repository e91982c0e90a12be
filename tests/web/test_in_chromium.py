"""What an analyst does and sees, in a real browser."""

import re

import network_samples
import openpyxl
import pytest
from click.testing import CliRunner
from playwright.sync_api import expect
from workbench_pages import MARKUP, SHARE, download, example, fits_a_phone, in_spanish, run, upload
from workbench_server import small_auction

import merrules
from merrules.cli import main


def workbook_with(file, lang, sheet, **cells):
    book = openpyxl.load_workbook(merrules.example("auction", file, lang=lang))
    for place, value in cells.items():
        book[sheet][place] = value
    book.save(file)
    return file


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
def test_a_network_file_gives_its_tables(page, tmp_path, name, text):
    (tmp_path / name).write_text(text, "utf-8")
    upload(page, tmp_path / name)
    expect(page.locator("#found tbody th")).to_have_text(["nodes", "branches"])


def test_csv_files_can_be_dropped_anywhere_on_the_page(page, tmp_path):
    case = merrules.example("deviations", tmp_path / "case")
    files = {file.name: file.read_text("utf-8") for file in case.glob("*.csv")}
    drop = """files => {
        const dataTransfer = new DataTransfer();
        for (const name in files) dataTransfer.items.add(new File([files[name]], name));
        document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
    }"""
    page.evaluate(drop, files)
    expect(page.locator("#readiness")).to_have_text("Ready")
    assert page.input_value("select[name=procedure]") == "deviations"
    run(page)


def test_an_upload_over_the_limit_is_refused_before_it_is_sent(page, link, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(200_000_001)
    page.set_input_files("[name=files]", tmp_path / "huge.csv")
    expect(page.locator(".drop .fault")).to_contain_text("limit of 200 MB")
    assert page.url == link


@pytest.mark.usefixtures("small")
def test_a_file_that_is_edited_in_place_is_checked_again(page, folder):
    number = re.search(r"/cases/(\d+)", page.url)[1]
    small_auction(folder / "cases" / number / "files" / "1" / "small.xlsx", mw="many")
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


@in_spanish
def test_the_whole_market_explains_a_contract_its_buyer_and_a_typed_country(page):
    example(page, "market")
    page.fill(SHARE, "0.5")
    run(page)
    row = page.locator(".report tr", has_text="Contrato CF-04")
    buyer = explained(page, row.get_by_role("link", name="4D_LAGOS"))
    assert "El excedente de 4D_LAGOS pasa de" in buyer

    row.get_by_role("link", name="Contrato CF-04").click()
    expect(page.locator(".explanation .step").first).to_contain_text("Contrato CF-04")
    assert page.locator(".explanation").bounding_box()["height"] < 700
    page.click("summary:text('Ensayo')")
    expect(page.locator("details[open] code", has_text="capacity.transfer_share")).to_be_visible()
    assert fits_a_phone(page)

    page.go_back()
    page.fill("[name=subject]", "panama")
    page.press("[name=subject]", "Enter")
    expect(page.locator(".explanation h1")).to_have_text("Panamá")


@pytest.mark.usefixtures("small")
def test_a_long_study_shows_its_progress_and_can_be_cancelled(page):
    page.fill(SHARE, "0.5:1:0.005")
    page.click("#run")
    expect(page.locator("progress")).to_have_attribute("max", re.compile(r"\d+"))
    line = r"Computing: \d+ of \d+ variants, about \d+:\d\d left \(\d+:\d\d so far\)"
    expect(page.locator("#progress")).to_have_text(re.compile(line))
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

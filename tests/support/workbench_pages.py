"""What an analyst does on the workbench's pages, through Playwright."""

import pytest
from playwright.sync_api import expect

SHARE = "[name='value:capacity.transfer_share']"
PATIENCE_MS = 60_000
MARKUP = "<img src=x onerror=alert(1)>{{7*7}}"

expect.set_options(timeout=PATIENCE_MS)


in_spanish = pytest.mark.parametrize("page", ["es-GT"], indirect=True)


def example(page, procedure):
    page.click(f"button[value={procedure}]")
    page.wait_for_selector("#change")
    page.wait_for_load_state()


def upload(page, *files):
    with page.expect_navigation():
        page.set_input_files("[name=files]", files)


def settled(page):
    """Wait until the form has been saved, checked and redrawn."""
    page.wait_for_selector("form[data-check]:not([aria-busy], [inert])")


def choose_date(page, day, control="#on"):
    page.fill(control, day)
    settled(page)


def run(page):
    with page.expect_navigation():
        page.click("#run")
    page.wait_for_selector(".report, .faults, #run")
    page.wait_for_load_state()
    assert page.locator(".report").count(), page.inner_text("main")


def download(page, name, folder):
    with getattr(page, "page", page).expect_download() as started:
        page.get_by_role("link", name=name).click()
    started.value.save_as(file := folder / started.value.suggested_filename)
    return file


def fits_a_phone(page):
    page.set_viewport_size({"width": 390, "height": 800})
    width = page.evaluate("document.documentElement.scrollWidth")
    page.set_viewport_size({"width": 1280, "height": 800})
    return width <= 390

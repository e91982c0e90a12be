"""One server and one browser for all the workbench's tests. Each test gets a page of its own."""

import os

import pytest
from workbench_pages import PATIENCE_MS, upload
from workbench_server import CHROMIUM, chromium, serving, small_auction


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("server") / "workbench"


@pytest.fixture(scope="session")
def browser():
    if not CHROMIUM:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed.")
    with chromium() as started:
        yield started


@pytest.fixture(scope="session")
def served(folder):
    with serving(folder) as started:
        yield started


@pytest.fixture(scope="session")
def link(served):
    return served[0]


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

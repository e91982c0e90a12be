"""A proposal is kept as it is typed, and outlives whatever the analyst does next."""

import re
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect
from workbench_forms import Desk, workbook
from workbench_pages import SHARE, choose_date, run, settled, upload
from workbench_server import ask, serving, small_auction

from merrules.web.form.entries import as_kept

VALUE = "value:capacity.transfer_share"
ID = "a" * 13


def fill_in(page):
    choose_date(page, "2020-06-02")
    page.fill(SHARE, "0,7")
    page.fill("[name=title]", "Seventy")
    page.locator("[id='rules:auction.admission'] summary").click()
    page.uncheck("[type=checkbox][value=late]")
    page.get_by_label("Move guarantee up").click()
    page.get_by_label("A least guarantee", exact=True).check()
    page.fill("[name='value:guarantee.floor_usd']", "7")
    page.select_option("[name=hook]", "auction.capacity")
    page.fill("[name=formula]", "MIN(previous, 60)")
    page.select_option("[name=column]", "requests.mw")
    page.fill("[name=amount]", "2")
    settled(page)


def as_shown(page):
    settled(page)
    typed = page.evaluate("[...new FormData(document.querySelector('#proposal'))]")
    entries = [(name, text) for name, text in typed if name not in ("once", "drawn")]
    return entries, page.locator("#changes li").all_inner_texts()


@pytest.mark.usefixtures("small")
def test_it_survives_back_a_reload_new_files_another_date_and_a_run(page, tmp_path):
    fill_in(page)
    before = as_shown(page)
    assert len(before[1]) == 7

    page.reload()
    assert as_shown(page) == before
    page.go_back()
    page.go_forward()
    assert as_shown(page) == before

    upload(page, small_auction(tmp_path / "small.xlsx", mw="many"))
    expect(page.locator("#kept")).to_contain_text("Seventy")
    upload(page, small_auction(tmp_path / "small.xlsx", mw=70))
    assert as_shown(page) == before

    choose_date(page, "2014-01-01")  # No auction had rules yet.
    expect(page.locator("#strays")).to_contain_text("0,7")
    expect(page.locator("#strays")).to_contain_text("Without the rule “late filing”")
    expect(page.locator("[data-remark='formula:0']")).to_contain_text("left out")
    page.reload()
    choose_date(page, "2020-06-02")
    assert as_shown(page) == before

    run(page)
    page.go_back()
    assert as_shown(page) == before


@pytest.mark.usefixtures("small")
def test_a_reload_that_overtakes_the_last_keystroke_loses_nothing(page):
    page.route(re.compile("/(save|check)$"), lambda request: request.abort())
    page.fill(SHARE, "0.7")
    expect(page.locator("#saving")).to_contain_text("Not saved")
    settled(page)  # The check that follows must fail too, or it would save the form.
    page.unroute_all()
    page.reload()
    expect(page.locator(SHARE)).to_have_value("0.7")


@pytest.mark.usefixtures("small")
def test_proposals_are_listed_duplicated_and_deleted(page):
    page.fill(SHARE, "0.7")
    page.fill("[name=title]", "Seventy")
    page.get_by_role("button", name="Duplicate").click()
    expect(page.locator("[name=title]")).to_have_value("Seventy (copy)")
    page.wait_for_load_state()
    page.fill(SHARE, "0.6")
    page.fill("[name=title]", "")
    listed = page.locator("#shelf > .shelf a")
    expect(listed).to_have_text(["Seventy", re.compile("100% → 60%")])
    with page.expect_navigation():
        listed.first.click()
    expect(page.locator(SHARE)).to_have_value("0.7")
    page.once("dialog", lambda question: question.accept())
    page.get_by_role("button", name="Delete", exact=True).last.click()
    expect(listed).to_have_text([re.compile("60%")])
    page.get_by_role("button", name="New", exact=True).click()
    expect(page.locator(SHARE)).to_have_value("")


def test_it_survives_a_restart(tmp_path):
    with serving(tmp_path) as (link, _):
        desk = Desk.of(link, tmp_path, workbook())
        name = re.search(r'name="proposal" value="(\w+)"', desk.page())[1]
        desk.send("/save", {"proposal": name, VALUE: "0,7", "on": "2020-06-02"})
    with serving(tmp_path) as (link, _):
        page = ask(link, "cases/1")[1]
    assert 'value="0,7"' in page
    assert 'name="on" value="2020-06-02"' in page


@pytest.fixture
def desk(link, folder):
    return Desk.of(link, folder, workbook())


def test_an_earlier_keystroke_that_arrives_later_is_not_kept(desk):
    desk.send("/save", {"proposal": ID, "turn": 2000, VALUE: "0.75"})
    desk.send("/save", {"proposal": ID, "turn": 1000, VALUE: "0.7"})
    assert 'value="0.75"' in desk.page(f"?proposal={ID}")


def test_a_form_that_is_sent_twice_starts_one_study(desk):
    form = {"proposal": ID, "once": "token", VALUE: "0.7"}
    assert desk.send("", form) == desk.send("", form) != desk.send("", form | {"once": "other"})


def test_a_study_opens_its_proposal_as_it_was_and_spares_the_later_one(desk):
    study = desk.run({"proposal": ID, VALUE: "0.7"})
    desk.send("/save", {"proposal": ID, VALUE: "0.6"})
    reopened = ask(desk.link, f"{desk.address}?study={study.name}")[1].partition("#")[0]
    assert 'value="0.7"' in ask(desk.link, reopened)[1]
    assert 'value="0.6"' in desk.page(f"?proposal={ID}")


def test_a_proposal_is_copied_to_another_case(desk, link, folder):
    desk.check({"proposal": ID, VALUE: "0.7", "title": "To be copied"})
    other = Desk.of(link, folder, workbook())
    source = re.search(r'name="source" value="([\w/]+)">To be copied', other.page())[1]
    opened = other.send("/proposals", {"source": source})[1].partition("#")[0]
    assert 'value="0.7"' in ask(link, opened)[1]


def test_the_lists_of_an_order_of_release_1_1_are_read():
    sent = {"shown:h": ["a", "b", "c"], "order:h": ["b", "a", "c"], "keep:h": ["a", "b"]}
    assert as_kept(sent) == as_kept(as_kept(sent)) == {"drop:h": ["c"], "moved:h": ["b a c"]}


@pytest.mark.parametrize("path", ["", "/save", "/check", "/proposals", f"/proposals/{ID}/delete"])
def test_every_route_needs_the_key_the_host_and_the_origin(desk, path):
    form = {"proposal": ID, VALUE: "0.7"}
    assert desk.send(path, form, Origin="http://example.invalid")[0] == 403
    assert desk.send(path, form, Host="example.invalid")[0] == 403
    assert desk.without_the_key().send(path, form)[0] == 403
    assert not list(desk.folder.glob(f"cases/{desk.address.rpartition('/')[2]}/proposals/*"))


@pytest.mark.parametrize("path", ["/rules?on=2016-03-15", "/conditions?table=nodes", "/assessment"])
def test_every_page_needs_the_key_and_the_host(desk, path):
    assert ask(desk.link, desk.address + path)[0] == 200
    assert ask(desk.link, desk.address + path, Host="example.invalid")[0] == 403
    assert ask(desk.link, desk.without_the_key().address + path)[0] == 403


def test_the_rules_are_asked_for_by_a_date_and_never_by_a_file(desk, tmp_path):
    (bundle := tmp_path / "mine.yaml").write_text("format: 1\nid: A\ntitle: A\n", "utf-8")
    for query in ({"on": bundle}, {"on": "2016-03-15", "versus": bundle}):
        status, text = ask(desk.link, f"{desk.address}/rules?{urlencode(query)}")
        assert (status, "is not a date" in text) == (400, True)
    assert "80%" in desk.page("/rules?on=2016-03-15&versus=2015-12-15")


@pytest.mark.parametrize("name", ["../case", "..\\case", "settings"])
def test_a_proposals_id_is_never_a_path(desk, name):
    assert desk.send("/save", {"proposal": name, VALUE: "0.7"})[0] == 404
    assert desk.send("/proposals", {"source": f"1/{name}"})[0] == 404
    assert desk.send(f"/proposals/{name}/delete", {})[0] == 404
    assert ask(desk.link, f"{desk.address}?proposal={name}")[0] == 404
    assert "Ready" in desk.page()


def test_an_amendment_is_one_of_those_offered_and_never_a_file(desk, tmp_path):
    (tmp_path / "rules.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')\n", "utf-8")
    bundle = "format: 1\nid: MINE\ntitle: Mine\nstatus: proposal\npython: rules.py\n"
    (tmp_path / "bundle.yaml").write_text(bundle, "utf-8")
    study = desk.run({"amendment": str(tmp_path / "bundle.yaml")})
    assert "MINE" not in (study / "run.json").read_text("utf-8")
    assert not (tmp_path / "ran").exists()

"""What the server refuses, and what outlives it."""

import io
from urllib.parse import urlsplit

import psutil
import pytest
from workbench_server import ask, post, serving, small_auction, upload, wait_for

from merrules.web.cases.uploads import MOST_BYTES

SHARE = "value:capacity.transfer_share"
PROPOSAL = "format: 1\nid: MINE\ntitle: Mine\nstatus: proposal\namends: CRIE-46-2015\n"


def start(link, share):
    _, case = upload(link, "small.xlsx", small_auction(io.BytesIO()).getvalue())
    return post(link, case, {SHARE: share})[1]


def test_it_listens_on_this_machine_alone(served):
    link, process = served
    sockets = psutil.Process(process.pid).net_connections()
    listening = [tuple(each.laddr) for each in sockets if each.status == psutil.CONN_LISTEN]
    assert listening == [("127.0.0.1", urlsplit(link).port)]


@pytest.mark.parametrize(
    "path", ["/", "/static/workbench.css", "/wrong/", "/%C3%B1/", "/studies/1"]
)
def test_nothing_is_answered_without_the_key(link, path):
    assert ask(link, path)[0] == 403


def test_nothing_is_answered_for_another_host_or_origin(link):
    own = urlsplit(link).netloc
    assert ask(link, Origin=f"http://{own}")[0] == 200
    assert ask(link, Host="example.invalid")[0] == 403
    for origin in ("http://example.invalid", "null", f"http://{own}0"):
        assert post(link, "examples", {"procedure": "auction"}, Origin=origin)[0] == 403


def test_an_upload_past_the_limit_is_refused_from_its_length(link):
    assert ask(link, "cases", b"", Content_Length=str(MOST_BYTES + 1))[0] == 413


@pytest.mark.parametrize("name", ["../../../../out.csv", "..\\..\\..\\..\\out.csv"])
def test_a_files_name_cannot_lead_out_of_the_folder(link, folder, name):
    assert upload(link, name, "node\n1\n")[0] == 303
    assert list(folder.parent.iterdir()) == [folder]
    assert {file.parents[1].name for file in folder.rglob("*out.csv")} == {"files"}


@pytest.mark.parametrize(
    "path", ["static/../app.py", "static/%2e%2e/app.py", "studies/99/report.html"]
)
def test_an_address_cannot_lead_out_of_the_folder(link, path):
    assert ask(link, path)[0] == 404


def test_a_link_to_a_file_elsewhere_is_not_followed(link, folder, tmp_path):
    wait_for(link, study := start(link, "0.9"), "done")
    (tmp_path / "private.html").write_text('<html lang="en">private', "utf-8")
    report = folder / "studies" / study.rpartition("/")[2] / "report.html"
    report.unlink()
    report.symlink_to(tmp_path / "private.html")
    assert ask(link, f"{study}/report.html")[0] == 404


def test_an_uploaded_bundles_python_is_never_run(link, tmp_path):
    code = f"open({str(tmp_path / 'ran')!r}, 'w').close()\n"
    (tmp_path / "rules.py").write_text(code, "utf-8")
    assert upload(link, "rules.py", code)[0] == 400
    for line in (f"python: {tmp_path / 'rules.py'}", "python: rules.py", "module: this"):
        assert upload(link, "bundle.yaml", f"{PROPOSAL}{line}\n")[0] == 400
    assert not (tmp_path / "ran").exists()


def test_an_uploaded_proposal_with_no_python_is_taken(link):
    values = "parameters: {capacity.transfer_share: {value: 0.9}}"
    assert upload(link, "mine.yaml", PROPOSAL + values)[0] == 303


@pytest.mark.parametrize("name", ["a.xlsx", "a.zip", "a.raw", "a.m", "a.json", "a.yaml", "a.pdf"])
def test_a_file_that_is_not_what_it_says_is_told_of(link, name):
    status, text = upload(link, name, "{ not this")
    if status == 303:
        status, text = ask(link, text)
    assert status in (200, 400)
    assert 'class="faults"' in text


def test_a_crash_and_a_restart_lose_no_earlier_study(tmp_path):
    with serving(tmp_path) as (link, process):
        wait_for(link, start(link, "0.9"), "done")
        wait_for(link, crashed := start(link, "0.5:1:0.001"), "running")
        (worker,) = psutil.Process(process.pid).children()
        worker.kill()
        wait_for(link, crashed, "interrupted")
        wait_for(link, start(link, "0.8"), "done")
        wait_for(link, start(link, "0.5:1:0.001"), "running")
    with serving(tmp_path) as (later, _):
        assert ask(later, urlsplit(link).path)[0] == 403
        home = ask(later)[1]
        assert (home.count("tag done"), home.count("tag interrupted")) == (2, 2)
        assert "100% → 90%" in ask(later, "studies/1")[1]

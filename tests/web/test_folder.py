"""The workbench's folder: its numbers, deleting in it, and what release 1.1.0 left in it."""

import io
import re
import shutil
from contextlib import closing, contextmanager
from pathlib import Path

import eor_samples
from workbench_server import ask, post, small_auction, upload, wait_for

import merrules
from merrules.web.app import create_app
from merrules.web.runner import Runner
from merrules.web.workspace import Workspace

RELEASED = Path(__file__).parents[1] / "released" / "workbench_1_1"
WITH_PYTHON = (
    "format: 1\nid: MINE\ntitle: Mine\nstatus: proposal\namends: CRIE-46-2015\nmodule: this\n"
)


def new_case(link):
    return upload(link, "small.xlsx", small_auction(io.BytesIO()).getvalue())[1]


def new_study(link, case):
    wait_for(link, study := post(link, case, {})[1], "done")
    return study


def number(address):
    return int(address.rpartition("/")[2])


@contextmanager
def client_of(folder):
    """The pages of another folder, with no server to start."""
    with closing(Runner(workspace := Workspace(folder), folder)) as runner:
        yield create_app(workspace, runner).test_client(), runner


def test_a_number_is_never_used_again(link, folder):
    study = number(new_study(link, case := new_case(link)))
    for name in (f"cases/{number(case)}", f"orders/{study}", f"studies/{study}"):
        shutil.rmtree(folder / name)
    assert number(later := new_case(link)) == number(case) + 1
    assert number(new_study(link, later)) == study + 1
    assert post(link, f"{later}/delete", {})[0] == 303
    assert number(new_case(link)) == number(case) + 2


def test_an_old_study_keeps_its_cases_number_from_a_new_case(tmp_path):
    folder = shutil.copytree(RELEASED, tmp_path / "old")
    for case in ("3", "4"):  # Study 1 was of case 3.
        shutil.rmtree(folder / "cases" / case)
    assert Workspace(folder).claim("cases") == 4


def test_deleting_takes_a_link_and_never_what_it_leads_to(link, folder, tmp_path):
    (tmp_path / "private.csv").write_text("node,area\n", "utf-8")
    study = new_study(link, case := new_case(link))
    cases, results = folder / "cases" / str(number(case)), folder / "studies" / str(number(study))
    (cases / "files" / "7").symlink_to(tmp_path)
    shutil.rmtree(results)
    results.symlink_to(tmp_path)
    (folder / "orders" / str(number(study)) / "elsewhere").symlink_to(tmp_path)
    post(link, f"{case}/files/remove", {"file": str(tmp_path / "private.csv")})
    assert [post(link, f"{each}/delete", {})[0] for each in (case, study)] == [303, 303]
    assert not (cases.exists())
    assert not (results.is_symlink())
    cases.symlink_to(tmp_path)
    assert post(link, f"{case}/delete", {})[0] == 404
    cases.unlink()
    assert [file.name for file in tmp_path.iterdir()] == ["private.csv"]


def test_a_replaced_file_is_kept_only_while_a_study_needs_it(link, folder):
    study = new_study(link, case := new_case(link))
    for mw in (70, 90):
        upload(link, "small.xlsx", small_auction(io.BytesIO(), mw=mw).getvalue(), f"{case}/files")
    files = folder / "cases" / str(number(case)) / "files"
    assert sorted(each.name for each in files.iterdir()) == ["1", "3"]
    post(link, f"{study}/delete", {})
    assert [each.name for each in files.iterdir()] == ["3"]


def test_a_download_never_loses_a_column(link):
    case = upload(link, "agents.csv", text := "agent,rating\nG1,AAA\n")[1]
    assert ask(link, f"{case}/table/download?item=agents.csv|")[1] == text


def test_a_table_that_is_a_link_to_elsewhere_is_not_shown(link, folder, tmp_path):
    case = upload(link, "nodes.csv", "node,area\nA,GT\n")[1]
    (tmp_path / "private.csv").write_text("node,area\nSECRET,GT\n", "utf-8")
    assert "GT" in ask(link, f"{case}/table?item=nodes.csv|")[1]
    (file,) = (folder / "cases" / str(number(case))).rglob("nodes.csv")
    file.unlink()
    file.symlink_to(tmp_path / "private.csv")
    for path in ("table?item=nodes.csv|", "table/download?item=nodes.csv|", "files/0"):
        assert ask(link, f"{case}/{path}")[0] == 404
    assert "is no longer in the workbench" in ask(link, case)[1]


def test_an_items_name_is_never_taken_for_a_path(link):
    case = new_case(link)
    assert ask(link, f"{case}/table/download?item=../../numbers.json")[0] == 404
    assert post(link, f"{case}/tables", {"item": "../../numbers.json|", "table": "nodes"})[0] == 400
    assert upload(link, "mine.case", '{"format": 1, "tables": {}}')[0] == 400


def test_a_zip_cannot_write_outside_its_case_or_bring_python(link, folder):
    members = {"../../../../up.csv": "node,area\n", "bundle.yaml": WITH_PYTHON, "rules.py": "1"}
    case = upload(link, "mine.zip", eor_samples.zipped(members))[1]
    files = (folder / "cases" / str(number(case)) / "files").rglob("*.*")
    assert [file.name for file in files] == ["up.csv"]
    assert len(list(folder.parent.rglob("up.csv"))) == 1


def test_a_bundle_with_python_is_refused_by_a_case_and_leaves_nothing(link, folder):
    case = new_case(link)
    status, text = upload(link, "bundle.yaml", WITH_PYTHON, f"{case}/files")
    assert (status, "has Python" in text) == (400, True)
    assert not list((folder / "cases" / str(number(case))).rglob("*.yaml"))


def test_every_route_needs_the_key_the_host_and_the_origin(link, tmp_path):
    rules = create_app(Workspace(tmp_path), None).url_map.iter_rules()
    paths = {re.sub(r"<.*?>", "1", rule.rule) for rule in rules}
    assert {"/cases/1/delete", "/studies/1/name", "/cases/1/tables"} <= paths
    for path in paths:
        for body in (None, b""):
            assert ask(link, path, body)[0] == 403
            assert ask(link, path[1:], body, Host="example.invalid")[0] == 403
            assert ask(link, path[1:], body, Origin="http://example.invalid")[0] == 403


def test_nothing_is_deleted_under_a_running_study(link):
    case = new_case(link)
    study = post(link, case, {"value:capacity.transfer_share": "0.5:1:0.001"})[1]
    assert [post(link, f"{each}/delete", {})[0] for each in (case, study)] == [400, 400]
    post(link, f"{study}/cancel", {})
    wait_for(link, study, "cancelled")
    assert post(link, f"{study}/delete", {})[0] == 303


def test_the_example_year_is_on_the_first_page(link, folder):
    (year,) = re.findall(r'<button name="year" value="(\w+)">Example year', ask(link)[1])
    case = post(link, "examples", {"year": year})[1]
    assert "-01-01" in ask(link, f"{case}/table?item=offers.csv|")[1]
    assert Workspace(folder).case(number(case)).tables
    assert post(link, f"{case}/delete", {})[0] == 303


def test_a_folder_of_release_1_1_opens_whole(tmp_path):
    folder = shutil.copytree(RELEASED, tmp_path / "old")
    with client_of(folder) as (client, runner):
        home = client.get("/").text
        assert all(f'href="/cases/{k}"' in home for k in (1, 2, 3, 4))
        assert (home.count("tag done"), home.count("tag failed")) == (1, 1)
        assert "La mitad" in client.get("/studies/1").text
        assert "must be at least 0" in client.get("/studies/2").text
        for path in ("explain?subject=R7", "workbook.xlsx", "proposal.yaml", "report.html?lang=es"):
            assert client.get(f"/studies/1/{path}").status_code == 200
        assert 'data-table="offers"' in client.get("/cases/4").text
        assert 'value="0.5"' in client.get("/cases/3?study=1", follow_redirects=True).text

        # The later requests.csv won over the workbook's sheet, and marzo.csv was never read.
        client.post("/cases/3")
        assert runner.status(3, 120) == {"state": "done"}
        assert "R7,2016-04,G7,70" in (folder / "studies/3/awards.csv").read_text("utf-8")
        client.post("/cases/3/files/remove", data={"file": "cases/3/files/requests.csv"})
    assert all((folder / name).is_file() for name in Workspace(folder).order(1).tables)
    assert merrules.verify(folder / "studies/1")["passed"].all()

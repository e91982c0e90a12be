"""What `--out` may replace."""

import os
import threading
from pathlib import Path

import pytest
import tolls
from forgery import replace

import merrules
from merrules.studies.folder import record
from merrules.tables.write.folder import replacing


@pytest.fixture(autouse=True)
def _start(tmp_path, monkeypatch):
    tolls.start(tmp_path, monkeypatch)
    tolls.case(2)


def run(out="out", case="case", **options):
    return merrules.run("tolls", case, bundles="own", out=out, workers=1, **options)


@pytest.mark.parametrize("name", ["bills.csv", "report.html"])
def test_an_edit_is_kept_however_old_it_looks(name):
    file = run(report=True).folder / name
    replace(file, "ANA", "EVA")
    os.utime(file, (0, 0))
    with pytest.raises(merrules.InputError, match=f"{name}, which has been edited"):
        run()
    assert b"EVA" in file.read_bytes()


def test_a_report_or_a_link_of_the_users_own_is_kept():
    run()
    Path("out/report.html").write_text("Mine", "utf-8")
    with pytest.raises(merrules.InputError, match=r"report\.html, which merrules did not write"):
        run()
    Path("out/report.html").unlink()
    Path("out/mine").symlink_to(Path("case").resolve(), True)
    with pytest.raises(merrules.InputError, match="mine, which merrules did not write"):
        run()


def test_an_untouched_result_is_replaced_and_nothing_is_left_beside_it():
    run(report=True)
    run()
    assert not Path("out/report.html").exists()
    assert not list(Path().glob(".*"))


def test_an_input_is_known_by_any_path_to_it():
    run()
    Path("alias").symlink_to(Path("out/inputs").resolve(), True)
    for given in ("out", "out/inputs/1/trips.csv", "alias/1/trips.csv"):
        with pytest.raises(merrules.InputError, match="is an input of this run"):
            record.refuse_own_input(Path("out"), [Path(given)])
    record.refuse_own_input(Path("out"), [Path("out/../case/trips.csv"), Path("outer")])


@pytest.mark.parametrize("case", ["out/inputs/1", ["case", "out"], ["out/inputs/1", "case"]])
def test_a_run_does_not_replace_its_own_input(case):
    run()
    with pytest.raises(merrules.InputError, match="is an input of this run"):
        run(case=case)


def test_a_second_run_is_refused_by_name_and_the_first_goes_on():
    refusals = []

    def second():
        with pytest.raises(merrules.InputError) as refusal:
            run()
        refusals.append(str(refusal.value))

    Path(".out.resume").mkdir()
    with replacing(Path("out")) as draft:
        (draft / "first").touch()
        (thread := threading.Thread(target=second)).start()
        thread.join()
    (said,) = refusals
    assert said.startswith("out: is being written by another run")
    assert Path("out/first").exists()


def test_what_a_killed_run_left_is_no_obstacle():
    Path(".out.lock").touch()
    Path(".out.0123abcd.draft").mkdir()
    run()
    assert not list(Path().glob(".*"))


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: run("loop"),
        lambda: run("loop/inside"),
        lambda: run("loop", tolls.case(1)),
        lambda: run(with_="loop"),
        lambda: merrules.run("tolls", "case", bundles="loop"),
        lambda: merrules.run("tolls", "case", bundles="loops"),
        lambda: merrules.validate("loops"),
        lambda: merrules.demo("loop"),
        lambda: merrules.verify("loop"),
    ],
)
def test_a_looping_link_is_an_input_error(attempt):
    Path("loops").mkdir()
    Path("loop").symlink_to("loop")
    Path("loops/loop.yaml").symlink_to("loop.yaml")
    with pytest.raises(merrules.InputError, match="loop"):
        attempt()

"""A trial that is begun before it is asked for must be the one that is asked for."""

import csv
import io
import json
import time
from contextlib import suppress

import pytest
from workbench_server import ask, post, serving, small_auction, upload, wait_for

import merrules
from merrules.kernel.abandoning import Abandoned, only_while

SHARE = "value:capacity.transfer_share"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("rehearsals")


@pytest.fixture(scope="module")
def link(folder):
    with serving(folder) as (link, _):
        yield link


@pytest.fixture
def case(link):
    _, address = upload(link, "small.xlsx", small_auction(io.BytesIO()).getvalue())
    ask(link, address)
    return address


def rehearsed(link, folder, case, share):
    """Waits for the rehearsal of this share, and gives the identity of its record on the disk."""
    post(link, f"{case}/check", {SHARE: share})
    deadline = time.monotonic() + 120
    while time.monotonic() < deadline:
        for stage in folder.glob(".scratch-*/rehearsal"):
            with suppress(FileNotFoundError):
                if share in (stage / "differences.csv").read_text("utf-8"):
                    return identity(stage)
        time.sleep(0.05)
    raise TimeoutError(share)


def identity(study):
    found = (study / "run.json").stat()
    return found.st_ino, found.st_mtime_ns


def run(link, folder, case, share):
    study = post(link, case, {SHARE: share})[1]
    wait_for(link, study, "done")
    return folder / "studies" / study.rpartition("/")[2]


def awarded_mw(study):
    with (study / "trial" / "awards.csv").open(encoding="utf-8") as rows:
        return sum(float(row["mw"]) for row in csv.DictReader(rows))


def test_a_rehearsal_becomes_the_study_and_equals_one_that_was_not_rehearsed(link, folder, case):
    staged = rehearsed(link, folder, case, "0.71")
    adopted, computed = (run(link, folder, case, "0.71") for _ in range(2))
    assert identity(adopted) == staged != identity(computed)
    assert awarded_mw(adopted) == pytest.approx(71)  # That share of the line's 100 MW.
    records = [json.loads((study / "run.json").read_bytes()) for study in (adopted, computed)]
    assert records[0] == records[1]


def test_a_rehearsal_of_another_value_is_not_taken(link, folder, case):
    rehearsed(link, folder, case, "0.72")
    assert awarded_mw(run(link, folder, case, "0.73")) == pytest.approx(73)


def test_values_typed_in_haste_leave_the_last_ones_answer(link, folder, case):
    for share in ("0.6", "0.61", "0.6", "0.62", "0.63"):
        post(link, f"{case}/check", {SHARE: share})
    assert awarded_mw(run(link, folder, case, "0.63")) == pytest.approx(63)


def test_a_rehearsal_is_not_taken_once_the_cases_file_is_edited(link, folder, case):
    rehearsed(link, folder, case, "0.74")
    small_auction(folder / "cases" / case.rpartition("/")[2] / "files" / "small.xlsx", mw=5)
    assert awarded_mw(run(link, folder, case, "0.74")) == pytest.approx(60 + 5)


def test_work_that_is_no_longer_wanted_stops_and_leaves_nothing(tmp_path):
    case = small_auction(tmp_path / "small.xlsx")
    with only_while(lambda: False), pytest.raises(Abandoned):
        merrules.trial("auction", case, set={"capacity.transfer_share": 0.7}, out=tmp_path / "out")
    assert list(tmp_path.iterdir()) == [case]

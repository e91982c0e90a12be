"""What one study keeps for the next changes no answer."""

import pytest
from polars.testing import assert_frame_equal
from written import by, proposal, tables

import merrules
from merrules.studies import reuse
from merrules.tables import kept

SHARE = "capacity.transfer_share"


def auction(bid_usd=2400):
    return tables(
        nodes="node,area; A,X; B,Y",
        branches="branch,from_node,to_node,x_pu,limit_mw; L,A,B,0.1,100",
        transfer_limits="from_area,to_area,transfer_mw; X,Y,10",
        auction="date,first_month,term; 2016-12-07,2017-01,monthly",
        requests=f"request,agent,injection_node,withdrawal_node,mw,bid_usd; R,A,A,B,20,{bid_usd}",
    )


def income(result):
    return by(result["changes"], "party", "baseline_usd")["A"]


@pytest.fixture
def computed(monkeypatch):
    calls, compute = [], reuse.compute
    monkeypatch.setattr(reuse, "compute", lambda *given: calls.append(1) or compute(*given))
    return calls


def test_a_second_trial_computes_one_side_and_writes_the_same_folder(computed, tmp_path):
    with reuse.keeping_baselines(), kept.keeping_tables({}):
        merrules.trial("auction", auction(), set={SHARE: 0.5})
        computed.clear()
        merrules.trial("auction", auction(), set={SHARE: 0.8}, out=tmp_path / "second")
    assert len(computed) == 1
    merrules.trial("auction", auction(), set={SHARE: 0.8}, out=tmp_path / "alone")
    second, alone = ((tmp_path / name / "run.json").read_bytes() for name in ("second", "alone"))
    assert second == alone  # It has the hash of every file.


def test_a_baseline_does_not_serve_other_data():
    """Half of the 20 MW is awarded, at half of the bid."""
    with reuse.keeping_baselines(), kept.keeping_tables({}):
        trials = [merrules.trial("auction", auction(usd), set={SHARE: 0.5}) for usd in (2400, 3000)]
    assert [income(each) for each in trials] == [-1200, -1500]


def test_a_baseline_does_not_serve_other_rules(tmp_path):
    """A user's own bundle in force offers 60% of the 10 MW, and is then edited to offer 30%."""
    paid = []
    with reuse.keeping_baselines():
        paid.append(income(merrules.trial("auction", auction(), set={SHARE: 0.5})))
        for share in (0.6, 0.3):
            file = proposal(
                tmp_path, f"parameters:\n  {SHARE}: {{value: {share}, clause: A}}\n", "CRIE-46-2015"
            )
            in_force = "status: in_force\nvalid_from: 2016-12-01"
            file.write_text(file.read_text().replace("status: proposal", in_force))
            trial = merrules.trial("auction", auction(), set={SHARE: 0.5}, bundles=tmp_path)
            paid.append(income(trial))
    assert paid == [-1200, -720, -360]


def test_a_kept_table_gives_its_notices_again_and_names_its_own_file(tmp_path, monkeypatch):
    case = auction()
    case["nodes"] = case["nodes"].with_columns(colour=0)
    for folder in ("one", "other"):
        (tmp_path / folder).mkdir()
        for name, table in case.items():
            table.write_csv(tmp_path / folder / f"{name}.csv")
    with kept.keeping_tables({}):
        first = merrules.run("auction", tmp_path / "one")
        with monkeypatch.context() as patched:
            patched.delattr(kept, "convert")
            second = merrules.run("auction", tmp_path / "other")
        (tmp_path / "other" / "nodes.csv").write_text("node,area\nA,X\nC,Y\n")
        with pytest.raises(merrules.InputError) as refused:
            merrules.run("auction", tmp_path / "other")
    assert "unknown_column" in first["notices"]["code"]
    assert_frame_equal(first["notices"], second["notices"])
    assert refused.value.faults[0].file == str(tmp_path / "other" / "branches.csv")

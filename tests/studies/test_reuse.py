"""What one study keeps for the next changes no answer."""

import pytest
from polars.testing import assert_frame_equal
from written import tables

import merrules
from merrules.tables.read import cache as kept

SHARE = "capacity.transfer_share"


def auction(bid_usd=2400):
    return tables(
        nodes="node,area; A,X; B,Y",
        branches="branch,from_node,to_node,x_pu,limit_mw; L,A,B,0.1,100",
        transfer_limits="from_area,to_area,transfer_mw; X,Y,10",
        auction="date,first_month,term; 2016-12-07,2017-01,monthly",
        requests=f"request,agent,injection_node,withdrawal_node,mw,bid_usd; R,A,A,B,20,{bid_usd}",
    )


def test_a_kept_table_gives_its_notices_again_and_names_its_own_file(tmp_path, monkeypatch):
    case = auction()
    case["nodes"] = case["nodes"].with_columns(colour=0)
    for folder in ("one", "other"):
        (tmp_path / folder).mkdir()
        for name, table in case.items():
            table.write_csv(tmp_path / folder / f"{name}.csv")
    with kept.caching_tables({}):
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

from pathlib import Path

import invented
import numpy as np
import polars as pl
import pytest
import tolls

import merrules
from merrules.studies.folder.axes import values_of


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    tolls.start(tmp_path, monkeypatch)


def sweep(vary, days=1, **options):
    case = tolls.case(days)
    return merrules.sweep("tolls", case, vary=vary, bundles="own", workers=1, **options)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0.8, 0.9,1", ["0.8", "0.9", "1"]),
        ("0.1:0.3:0.1", ["0.1", "0.2", "0.3"]),
        ("100:75:-10,0", ["100", "90", "80", "0"]),
        ("80%:100%:10%", ["80%", "90%", "100%"]),
        ("6,12;12", ["6,12", "12"]),
        ("0.5,0.5", ["0.5"]),
    ],
)
def test_lists_and_ranges(text, values):
    assert values_of("x", text) == values


@pytest.mark.parametrize(
    "text", ["", "1,,2", "1:2", "1:2:0", "2:1:1", "a:b:c", "0:1:1e-9", "0:nan:1"]
)
def test_a_bad_list_or_range_is_refused(text):
    with pytest.raises(merrules.InputError, match="--vary x"):
        values_of("x", text)


def test_every_combination_is_summed_over_the_days():
    # ANA drives 10 and 11 km, and pays (21·rate + 2·fee)/2.
    result = sweep({"tolls.rate": [1, 2], "tolls.fee": "0:10:10"}, days=2)
    assert result["sweep"].filter(party="ANA").drop("surplus_usd").rows() == [
        (1, 1, 0, "ANA", -10.5, 21),
        (2, 1, 10, "ANA", -20.5, 21),
        (3, 2, 0, "ANA", -21, 21),
        (4, 2, 10, "ANA", -31, 21),
    ]
    assert result["sweep_figures"]["value"].to_list() == [41, 61, 82, 102]


def test_a_point_that_fails_is_reported_and_the_rest_go_on():
    result = sweep({"tolls.rate": [-1, 2, 13, 4]}, out="out")
    out_of_bounds, good, unrunnable, _ = result["points"]["error"]
    assert ("out of bounds" in out_of_bounds, good) == (True, None)
    assert unrunnable == "A rate of 13 needs another factor."
    assert result["sweep"].filter(party="ANA")["usd"].to_list() == [-12.5, -22.5]
    failed = result["notices"].filter(code="point_failed")
    assert failed["subject"].to_list() == ["1", "3"]
    assert "--vary tolls.rate: -1 está fuera de" in failed["message_es"][0]
    assert merrules.verify("out")["passed"].all()
    assert "tolls.rate = 4: -22.50 USD" in merrules.explain("out", "ANA")


@pytest.mark.parametrize("format", ["csv", "xlsx", "json"])
def test_the_varied_values_are_kept_exactly_in_every_format(format):
    vary = {"tolls.rate": "0.5,1.25", "tolls.fee": "1e-7,2e-7"}
    assert sweep(vary, out="out", format=format)["points"].row(3) == (4, 1.25, "2e-7", None)
    assert "tolls.rate = 1.25, tolls.fee = 2e-7: -6.25 USD" in merrules.explain("out", "ANA")
    assert merrules.verify("out", workers=1)["passed"].all()


def test_a_parameter_that_nothing_reads_is_pointed_out():
    assert "tolls.unread" in sweep({"tolls.unread": [1, 2]})["notices"]["subject"]


@pytest.mark.parametrize(
    ("vary", "options", "words"),
    [
        ({"tolls.rat": [1]}, {}, "Did you mean 'tolls.rate'"),
        ({"tolls.rate": [-1, -2]}, {}, "No point could be run"),
        ({"tolls.rate": [1]}, {"set": {"tolls.rate": 2}}, "both --set and --vary"),
        ({"tolls.rate": "0:200:1", "tolls.fee": "0:200:1"}, {}, "40,401 points"),
        ({}, {}, "needs something to vary"),
    ],
)
def test_refusals_leave_nothing_behind(vary, options, words):
    with pytest.raises(merrules.InputError, match=words):
        sweep(vary, out="out", **options)
    assert not list(Path().glob("*out*"))


def test_each_point_is_compared_with_a_baseline_that_has_no_change_at_all():
    random = np.random.default_rng(5)
    case, shares = invented.auction(5), [round(share, 2) for share in random.uniform(0.3, 1, 2)]
    limits = case["transfer_limits"].with_columns(pl.col("transfer_mw") / 2)
    fixed = {"data": {"transfer_limits": limits}, "edit": "requests.bid_usd*=1.5"}
    vary = {"capacity.transfer_share": shares}
    result = merrules.sweep("auction", case, vary=vary, out="out", workers=1, **fixed)
    for point, share in enumerate(shares, 1):
        trial = merrules.trial("auction", case, set={"capacity.transfer_share": share}, **fixed)
        areas = dict(trial["area_impacts"].select("area", "change_usd").rows())
        found = dict(
            result["sweep_impacts"].filter(point=point).select("area", "change_usd").rows()
        )
        assert found.pop("(total)") == pytest.approx(sum(areas.values()), abs=1e-6) != 0
        assert found == areas
    assert merrules.verify("out")["passed"].all()


def test_the_points_stand_when_their_baseline_cannot_be_run():
    file = Path("own/tolls/bundle.yaml")
    file.write_text(file.read_text("utf-8").replace("value: 2,", "value: 13,"), "utf-8")
    result = sweep({"tolls.rate": [1, 2]})
    assert ("sweep_impacts" in result, len(result["sweep"])) == (False, 4)
    assert "baseline_failed" in result["notices"]["code"]

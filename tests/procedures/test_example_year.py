from datetime import date

import polars as pl
import pytest
from benchmarks import calibration
from click.testing import CliRunner

import merrules
from merrules.bundles import registry
from merrules.cli import main
from merrules.procedures import CALIBRATED, INVENTED
from merrules.procedures.market.year.case import Tables
from merrules.studies.case.example_cases import example_tables

HOURLY = "offers", "contracts", "national"
DAY = pl.col("date").dt.day()
COUNTRIES = {"1": "GT", "2": "SV", "3": "HN", "4": "NI", "5": "CR", "6": "PA"}


@pytest.fixture(scope="module")
def year():
    return dict(Tables())


def sample(year, *where):
    return year | {name: year[name].filter(*where) for name in HOURLY}


@pytest.fixture(scope="module")
def sampled_run(year):
    """Every fourth hour of one day in each month."""
    return merrules.run("market", sample(year, DAY == 17, pl.col("period") % 4 == 2), workers=1)


def test_the_year_is_the_same_each_time(year):
    for name, frame in Tables().items():
        assert frame.equals(year[name]), name


def test_the_year_holds_the_published_facts(year):
    assert len(year["nodes"]) == 38 + 9
    limits = year["transfer_limits"].filter(from_area="GT", to_area="SV")
    assert limits.filter(date=date(2026, 8, 31))["transfer_mw"].item() == 300
    assert limits.filter(date=date(2026, 9, 1))["transfer_mw"].item() == 190
    guatemala = year["national"].join(year["nodes"], on="node").filter(area="GT")
    assert guatemala["demand_mw"].sum() / 1000 == pytest.approx(13_852, abs=1)
    assert year["auction"]["term"].to_list() == ["annual", *["monthly"] * 12]
    for name in HOURLY:
        assert year[name].n_unique(["date", "period"]) == 8760


def test_a_sample_of_hours_meets_the_targets_of_the_calibration(sampled_run):
    months = calibration.by_month(
        sampled_run["predispatch/prices"], sampled_run["predispatch/flows"]
    )
    assert len(months.drop_nulls()) == 72
    assert calibration.misses(calibration.by_country(months)) == []


def test_the_calibration_notices_wrong_prices_and_flows(sampled_run):
    prices = sampled_run["predispatch/prices"].with_columns(pl.col("price") * 1.4)
    flows = sampled_run["predispatch/flows"].with_columns(-pl.col("flow_mw"))
    missed = calibration.misses(calibration.by_country(calibration.by_month(prices, flows)))
    assert len(missed) == 6 + 5 + 1  # Each yearly price, each large trader, and the months.


def test_every_auction_is_congested_and_contracts_are_cut(year, sampled_run):
    assert sampled_run["auction/admission"]["accepted"].all()
    paid = sampled_run["auction/awards"].filter(pl.col("payment_usd") > 0)
    requests = year["requests"].filter(pl.col("request").is_in(paid["request"].implode()))
    assert set(requests["auction"]) == set(year["auction"]["auction"])
    causes = set(sampled_run["predispatch/cuts"]["cause"])
    assert causes >= {"firm_right", "transmission", "generation"}


def test_less_capacity_on_offer_cuts_awards_and_contracts(year, tmp_path):
    case = sample(year, pl.col("date") == date(2026, 7, 17), pl.col("period") == 19)
    less = {"capacity.transfer_share": 0.8}
    trial = merrules.trial("market", case, set=less, out=tmp_path / "trial", workers=1)
    for table, column in (("auction/awards", "mw"), ("predispatch/schedule", "declared_mw")):
        assert trial[f"trial/{table}"][column].sum() < trial[f"baseline/{table}"][column].sum()
    assert (trial["impacts"]["change_usd"] != 0).any()
    assert "are calibrated to the regional" in (trial.folder / "report.html").read_text("utf-8")


def test_a_report_says_which_example_it_rests_on(year, tmp_path):
    def report(case, name):
        folder = merrules.run("auction", case, out=tmp_path / name, report=True).folder
        page = (folder / "report.html").read_text("utf-8")
        return [remark.en[:60] in page for remark in (INVENTED, CALIBRATED)]

    call = {name: year[name] for name in ("nodes", "branches")}
    call["auction"] = year["auction"].head(1)
    own = call | {"branches": call["branches"].with_columns(pl.col("x_pu") * 1.01)}
    assert report(example_tables("auction"), "small") == [True, False]
    assert report(call, "year") == [False, True]
    assert report(own, "own") == [False, False]


def test_the_command_writes_the_year_and_says_what_is_invented(tmp_path):
    done = CliRunner().invoke(main, ["example", "market", str(tmp_path / "year"), "--year"])
    assert CALIBRATED.en in done.output
    assert CALIBRATED.en in (tmp_path / "year" / "README.txt").read_text("utf-8")
    assert len(pl.read_csv(tmp_path / "year" / "auction.csv")) == 13


@pytest.mark.parametrize(
    ("procedure", "blank", "words"),
    [("billing", False, "no example year for 'billing'.*market"), ("market", True, "not both")],
)
def test_a_year_that_cannot_be_written_is_refused(tmp_path, procedure, blank, words):
    with pytest.raises(merrules.InputError, match=words):
        merrules.example(procedure, tmp_path / "case", year=True, blank=blank)
    assert not (tmp_path / "case").exists()


@pytest.mark.parametrize("name", registry.NAMES)
def test_each_agent_of_an_example_has_its_area(name):
    tables = example_tables(name)
    if "agents" not in {schema.name for schema in registry.built_in(name).optional}:
        assert "agents" not in tables
        return
    areas = dict(tables["agents"].select("agent", "area").rows())
    for frame in tables.values():
        for column in {"agent", "counterparty", "seller", "buyer"} & set(frame.columns):
            assert all(areas[agent] == COUNTRIES[agent[0]] for agent in frame[column])
